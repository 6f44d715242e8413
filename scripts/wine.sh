# For `other-systems`: runs the Windows program under Wine, on an X server of its own with software Vulkan.

# eventually WHAT COMMAND... waits up to five minutes for the command to succeed.
eventually() {
    local deadline=$((SECONDS + 300))
    until "${@:2}"; do
        [ $SECONDS -lt $deadline ] || { echo "gave up waiting for $1" >&2 && return 1; }
        sleep 0.5
    done
}

start_wine() {
    install wine wine64 xvfb xdotool ffmpeg jq mesa-vulkan-drivers libvulkan1
    wine_scratch=$(mktemp -d)
    Xvfb -displayfd 1 -nolisten tcp -screen 0 1440x900x24 >"$wine_scratch/display" 2>/dev/null &
    x_server=$!
    trap stop_wine EXIT
    eventually "the X server" test -s "$wine_scratch/display"
    export DISPLAY=":$(cat "$wine_scratch/display")" WINEPREFIX="$wine_scratch/prefix" WINEDEBUG=-all
    export WINEDLLOVERRIDES="mscoree=;mshtml=" LANG=C.UTF-8
    wineboot --init

    # Rust takes its random numbers from a DLL that Windows has and Wine 8 lacks.
    x86_64-w64-mingw32-gcc -shared -x c - -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T length) { return RtlGenRandom(data, length); }
C
    # Alone in a folder, it can find no DLL of the compiler's.
    mkdir "$wine_scratch/class"
    cp "$windows_program" "$wine_scratch/class"
}

stop_wine() {
    trap - EXIT
    wineserver --kill --wait || true
    kill $x_server
    rm -rf "$wine_scratch"
}

# It has an icon, needs only the system's DLLs, and prints its results and its errors.
check_windows_program() (
    cd "$wine_scratch/class"
    headers=$(x86_64-w64-mingw32-objdump --private-headers ibscope.exe)
    grep --quiet 'Entry: ID: 0x00000e' <<<"$headers" || { echo "the program has no icon" >&2 && exit 1; }
    if grep --ignore-case 'DLL Name: lib' <<<"$headers"; then
        echo "the program needs those DLLs beside it" >&2 && exit 1
    fi
    wine ibscope.exe compare leak --set time.end=1 | tee table.txt
    grep --quiet --ignore-case dfib table.txt
    status=0
    wine ibscope.exe run no-such-scene 2>error.txt || status=$?
    [ $status = 2 ] && grep --quiet no-such-scene error.txt
)

window_is() {
    [ -e status.json ] && jq --exit-status "$1" status.json >/dev/null 2>&1
}

# click NAME presses the window's control of that name. Wine draws the title bar and the border inside its X window.
click() {
    local window place WIDTH HEIGHT
    window=$(xdotool search --onlyvisible --name ' ibscope$')
    eval "$(xdotool getwindowgeometry --shell "$window" | grep --extended-regexp '^(WIDTH|HEIGHT)=')"
    place=$(jq --exit-status --raw-output --arg name "$1" --argjson outer "[$WIDTH, $HEIGHT]" '
        (($outer[0] - .size[0]) / 2) as $border | ($outer[1] - .size[1] - $border) as $top
        | first(.controls[] | select(.name == $name)).rect
        | "\((.[0] + .[2]) / 2 + $border | floor) \((.[1] + .[3]) / 2 + $top | floor)"' status.json)
    xdotool mousemove --window "$window" $place sleep 1 click 1
}

# The opening scene plays, a click pauses it, and another plays it on. No adapter is named, so it has to find one itself.
play_under_wine() (
    cd "$wine_scratch/class"
    # Without a desktop of Wine's own, winit stops at Xvfb's display modes. The scene takes an hour, so only a click stops it.
    IBSCOPE_STATUS=status.json wine explorer /desktop=class,1440x900 ibscope.exe leak --set view.duration=3600 &
    eventually "the scene to play" window_is '.settled and .playing and .time > 0'
    click Pause
    eventually "the click to pause it" window_is '.settled and (.playing | not)'
    paused=$(jq .time status.json)
    click Play
    eventually "the click to play it" window_is ".playing and .time > $paused"
    wineserver --kill --wait
)

record_under_wine() (
    cd "$wine_scratch/class"
    wine ibscope.exe record leak --set time.end=1 --seconds 1 --size 640x360 -o vidéo.mp4
    frames=$(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 vidéo.mp4)
    [ "$frames" = 30 ] || { echo "the clip has $frames frames, not 30" >&2 && exit 1; }
)
