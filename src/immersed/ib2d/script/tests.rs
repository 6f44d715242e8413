//! The interpreter agrees with Octave, keeps to its limits, and names the line of whatever it cannot run.

use fastrand::Rng;

use super::value::Class;
use super::*;

/// Bodies of a function with the result `r`, each with Octave's answer. `scripts/octave-values.m` writes those.
fn test_set() -> impl Iterator<Item = (String, &'static str)> {
    let lines = include_str!("../../../../tests/data/octave.txt").lines();
    lines.map(|line| line.split_once(" => ").unwrap()).map(|(body, answer)| (body.replace("\\n", "\n"), answer))
}

/// The files that a script may read. `scripts/octave-values.m` gives Octave the same ones.
const DATA_FILES: [(&str, &str); 3] = [
    ("data.txt", include_str!("../../../../tests/data/octave/data.txt")),
    ("words.txt", include_str!("../../../../tests/data/octave/words.txt")),
    ("commas.txt", include_str!("../../../../tests/data/octave/commas.txt")),
];

/// The data files, and in `f.m` a function whose `body` starts on line 2.
fn scripts(body: &str) -> Result<Scripts> {
    let mut files = BTreeMap::from(DATA_FILES.map(|(name, text)| (name.to_owned(), text.to_owned())));
    files.insert("f.m".to_owned(), format!("function r = f()\n{body}\n"));
    Scripts::new(files)
}

fn run_within(body: &str, mut budget: Budget) -> Result<Value> {
    scripts(body)?.call("f", [], &mut budget).map(|[result]| result)
}

fn run(body: &str) -> Result<Value> {
    run_within(body, Budget::of(200_000, 10_000))
}

#[track_caller]
fn check_refusal(body: &str, line: usize, words: &str) {
    let message = run(body).unwrap_err().to_string();
    assert!(message.starts_with(&format!("f.m, line {line}: ")) && message.contains(words), "{body:.80}: {message}");
}

#[test]
fn the_test_set_gives_the_class_size_and_numbers_that_octave_does() {
    let agrees = |(body, answer): &(String, &str)| {
        let (Ok(result), Some((class, numbers))) = (run(body), answer.split_once(' ')) else {
            return run(body).is_err() && *answer == "error";
        };
        let own_class = match result.0.class() {
            Class::Double => "double",
            Class::Logical => "logical",
            Class::Text => "char",
        };
        let Matrix { shape, values } = result.into_matrix();
        let own = [&shape.map(|side| side as f64)[..], &values].concat();
        let expected: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
        // Libraries of elementary functions differ in the last digit.
        let is_close =
            |(a, b): (&f64, &f64)| a == b || (a / b - 1.0).abs() <= 2.0 * f64::EPSILON || a.is_nan() && b.is_nan();
        own_class == class && own.len() == expected.len() && own.iter().zip(&expected).all(is_close)
    };
    let wrong: Vec<_> = test_set().filter(|case| !agrees(case)).map(|case| (run(&case.0), case)).collect();
    assert!(wrong.is_empty() && test_set().count() > 200, "{wrong:#?}");
}

/// Octave's `textscan` differs here, and IB2d's cases rely on MATLAB's.
#[test]
fn textscan_starts_a_row_with_each_line_and_pads_it() {
    let read = |rest: &str| {
        let Matrix { shape, values } =
            run(&format!("id = fopen('data.txt'); {rest}; fclose(id);")).unwrap().into_matrix();
        format!("{shape:?} {values:?}")
    };
    let collected = read("C = textscan(id, '%f %f', 'CollectOutput', 1); r = C{1}");
    assert_eq!(collected, "[4, 2] [2.0, 1.0, 3.0, 5.0, NaN, 2.0, 4.0, NaN]");
    assert_eq!(read("C = textscan(id, '%f%f%f'); r = C{end - 1}(2:end)"), "[2, 1] [2.0, 4.0]");
    assert_eq!(read("fscanf(id, '%d', 1); C = textscan(id, '%f%f%f'); r = C{1}"), "[2, 1] [1.0, 3.0]");
}

/// The test set cannot hold this format, as it takes `\n` for a line break.
#[test]
fn a_line_break_in_the_format_of_fscanf_is_a_space() {
    let result = run(r"r = fscanf(fopen('commas.txt'), '%f,\t%f\r\n', 3);").unwrap();
    assert_eq!(result.into_matrix().values, [1.5, -20.0, 0.25]);
}

/// Octave gives NaN beyond the ends, where MATLAB goes on with the last cubic.
#[test]
fn a_spline_is_exact_for_a_cubic_even_beyond_its_ends() {
    let result = run("x = [0 1 2.5 3 5 8]; r = interp1(x, x.^3 - x, [-1 0.5 4 9], 'spline');").unwrap().into_matrix();
    assert_eq!(result.shape, [1, 4]);
    for (value, exact) in result.values.into_iter().zip([0.0, -0.375, 60.0, 720.0]) {
        assert!((value - exact).abs() < 1e-12, "{value} is not {exact}");
    }
}

#[test]
fn persistent_variables_of_every_kind_survive_being_stored() {
    let scripts = scripts(
        "persistent count cells mask range
        if isempty(count), count = 0; cells = textscan(fopen('data.txt'), '%f'); mask = [1 0 1] > 0; range = 4:6; end
        count = count + 1; r = [count cells{1}(end) range(mask)];",
    )
    .unwrap();
    let mut persistent = Persistent::new(&scripts);
    for count in [1.0, 2.0, 3.0] {
        let mut workspace = persistent.into();
        let [result] = scripts.call_in(&mut workspace, "f", [], &mut Budget::default()).unwrap();
        assert_eq!(result.into_matrix().values, [count, 5.0, 4.0, 6.0]);
        persistent = postcard::from_bytes(&postcard::to_stdvec(&Persistent::from(workspace)).unwrap()).unwrap();
        assert!(persistent.fits(&scripts) && !persistent.fits(&Scripts::default()));
    }
}

#[test]
fn what_is_not_supported_is_an_error_with_its_line() {
    for (body, words) in [
        ("persistent n = 1", "isempty(n)"),
        ("persistent r", "already in use"),
        ("r = interp1([0 1 1], [1 2 3], 0);", "different"),
        ("r = interp1([0 1 2], [1 2], 0);", "3 points and 2 values"),
        ("r = interp1([0 1], [1 2], 0, 'makima');", "'makima'"),
        ("r = fscanf(fopen('data.txt'), '%s');", "'%s'"),
        ("global g", "`global`"),
        ("try, r = 1; catch, end", "`try`"),
        ("s.x = 1;", "structs"),
        ("g = @(x) x;", "handles"),
        ("r = {1};", "found `{`"),
        ("r = \"a\";", "double quotes"),
        ("r = 2i;", "`2i`"),
        ("r = [1 2] \\ 3;", "`\\\\`"),
        ("r = sqrt(-1);", "complex"),
        ("r = (-8)^(1/3);", "complex"),
        ("r = [1 2; 3 4]^2;", "matrix powers"),
        ("r = 1 / [1 2];", "division by a matrix"),
        ("r = 1:3; r(2) = [];", "deleting"),
        ("r = zeros(2, 2, 2);", "`zeros` with these arguments"),
        ("r = ones(2); r = r(1, 1, 1);", "3 subscripts"),
        ("[i, j] = find(1);", "2 results"),
        ("if NaN, end", "NaN"),
        ("hold on", "`on`"),
        ("break", "outside any loop"),
        ("r = 'open", "closing quote"),
        ("id = fopen('words.txt'); C = textscan(id, '%f');", "line 2 of words.txt"),
        ("id = fopen('data.txt'); C = textscan(id, '%s');", "`textscan` with these arguments"),
    ] {
        check_refusal(&format!("r = 0;\n{body}"), 3, words);
    }
    check_refusal("switch 1\ncase 0\ncase missing\nend", 4, "`missing`");
    check_refusal("r = g(1);\nfunction y = g(x)\nif x < 0\ny = 0;\nelseif x(2)\nend", 6, "`x` is 1×1");
}

#[test]
fn nothing_reaches_beyond_the_texts_that_were_given() {
    for name in
        ["system", "unix", "eval", "evalin", "feval", "run", "delete", "save", "load", "cd", "webread", "getenv"]
    {
        check_refusal(&format!("{name}('data.txt');"), 2, &format!("`{name}` is no variable"));
    }
    check_refusal("!ls", 2, "`!`");
    check_refusal("r = fopen('Cargo.toml');", 2, "no file 'Cargo.toml'");
    check_refusal("r = fopen('data.txt', 'w');", 2, "only to read");
    check_refusal("fprintf(fopen('data.txt'), 'text');", 2, "`fprintf` with these arguments");
}

#[test]
fn each_limit_stops_a_script() {
    let nested = |open: &str, close: &str| format!("r = {}1{};", open.repeat(10_000), close.repeat(10_000));
    for (body, words) in [
        ("while 1, end", "operations"),
        ("for k = 1:1e14, end", "operations"),
        ("a = ones(90); r = a * a;", "operations"),
        ("a = ones(90); while 1, if a, end, end", "operations"),
        ("r = zeros(1e9);", "numbers"),
        ("r = zeros(0, 1e14);", "numbers"),
        ("r = (1:1e14) + 1;", "numbers"),
        ("r(1e7, 1e7) = 1;", "numbers"),
        ("r = 1; while 1, r = [r r]; end", "numbers"),
        ("a = ones(60); b = a + 1; c = a + 2;", "numbers"),
        ("r = f();", "levels deep"),
        (&nested("(", ")"), "levels deep"),
        (&nested("[", "]"), "levels deep"),
        (&nested("-", ""), "levels deep"),
        (&nested("", "'"), "levels deep"),
        (&nested("", ":1"), "levels deep"),
        (&"if 1, ".repeat(10_000), "levels deep"),
    ] {
        check_refusal(body, 2, words);
    }
    // Copies share their numbers in a call, but are stored one by one.
    check_refusal("persistent a b c\nr = 0; a = ones(60); b = a; c = a;", 1, "persistent variables");
    // What is long but flat, or is freed as it goes, is within them.
    assert_eq!(run(&nested("", "+1")).unwrap().into_matrix().values, [10_001.0]);
    assert!(run("for k = 1:20, r = ones(60); end").is_ok());
}

#[test]
fn a_script_asks_for_the_files_that_it_names() {
    let text = "function y = f(x)\nstem = 'a'; y = helper(x, [stem '.txt']) + local(1);\nfunction z = local(z)";
    let wanted: Vec<_> = wanted_files("f.m", text).unwrap().into_iter().collect();
    assert_eq!(wanted, [".txt", ".txt.txt", "a", "a.txt", "helper.m"]);
}

/// A random expression in the variables `a` and `b`, with arrays of every awkward shape.
fn expression(random: &mut Rng, depth: u32) -> String {
    let mut pick = |list: &'static str| random.choice(list.split_whitespace().collect::<Vec<_>>()).unwrap();
    let leaf =
        pick("a b a b 0 1 2 3 -1 0.5 1e15 NaN Inf true [] 'ab' [1,2] [2;1] [1,2;3,1] zeros(0,2) zeros(1,0) (1:3) end");
    let name = pick(
        "a b a b sum mean max min any all flip find size zeros linspace norm mod sqrt length fclose textscan interp1",
    );
    let sign = pick("+ - * / ^ .* .^ < == & || : :2:");
    if depth == 0 {
        return leaf.to_owned();
    }
    let [x, y, z] = [(); 3].map(|()| {
        let depth = random.u32(..depth);
        expression(random, depth)
    });
    match random.u8(..10) {
        0 | 1 => format!("({x} {sign} {y})"),
        2 | 3 => format!("{name}({x})"),
        4 => format!("{name}({x}, {y})"),
        5 => format!("{name}({x}, {y}, {z})"),
        6 => format!("a(:, {x})"),
        7 => format!("[{x}, {y}]"),
        8 => format!("[{x}; {y}]"),
        _ => format!("({x})'"),
    }
}

/// Runs `count` random scripts, and gives how many had a result. `IBSCOPE_FUZZ` multiplies their number.
fn fuzz(count: usize, seed: u64, script: impl Fn(&mut Rng) -> String) -> usize {
    let factor = std::env::var("IBSCOPE_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let mut random = Rng::with_seed(seed);
    let has_result = |body: &String| {
        let outcome = std::panic::catch_unwind(|| run_within(body, Budget::of(20_000, 2000)).map(Value::into_matrix));
        let is_sound = match &outcome {
            Ok(Ok(result)) => result.is_whole(),
            Ok(Err(error)) => error.to_string().starts_with("f.m, line "),
            Err(_) => false,
        };
        assert!(is_sound, "{body}: {outcome:?}");
        matches!(outcome, Ok(Ok(_)))
    };
    (0..factor * count).map(|_| script(&mut random)).filter(has_result).count() / factor
}

#[test]
fn random_expressions_and_assignments_give_a_whole_array_or_an_error() {
    let results = fuzz(40_000, 31, |random| {
        let [a, b, x, y, z] = [0, 0, 1, 1, 2].map(|most| {
            let depth = random.u32(..=most);
            expression(random, depth)
        });
        let places =
            ["r", &format!("r({x})"), &format!("r({x}, {y})"), &format!("r(:, {y})"), "r(:, :)", "r(:)", "[b, r]"]
                .map(str::to_owned);
        format!("a = {a}; b = {b}; r = b; {} = {z};", random.choice(places).unwrap())
    });
    assert!((4000..36_000).contains(&results), "{results}");
}

#[test]
fn damaged_scripts_give_a_whole_array_or_an_error() {
    let bodies: Vec<Vec<char>> = test_set().map(|(body, _)| body.chars().collect()).collect();
    let results = fuzz(40_000, 32, |random| {
        let mut body = random.choice(&bodies).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let (donor, at) = (random.choice(&bodies).unwrap(), random.usize(..=body.len()));
            let graft: Vec<_> = match random.bool() {
                true => donor.iter().skip(random.usize(..donor.len())).take(random.usize(..9)).copied().collect(),
                false => random.choice("0 9e.'%{}[]():~\né".chars().collect::<Vec<_>>()).into_iter().collect(),
            };
            body.splice(at..body.len().min(at + random.usize(..3)), graft);
        }
        body.into_iter().collect()
    });
    assert!((2000..36_000).contains(&results), "{results}");
}
