% Writes Octave's answer after each line of tests/data/octave.txt, which the interpreter's tests then have to match.
% Run it from the project's folder:  octave scripts/octave-values.m
%
% A line is the body of a function with the result r, with \n for a line break. After " => " comes the class, the size
% and the numbers of r, or the word "error". A line may read the files in tests/data/octave.

file = make_absolute_filename('tests/data/octave.txt');
bodies = regexprep(strsplit(strtrim(fileread(file)), "\n"), ' => .*', '');
folder = tempname();
mkdir(folder);
for n = 1:numel(bodies)
  script = fopen(sprintf('%s/line%d.m', folder, n), 'w');
  fprintf(script, "function r = line%d()\n%s\n", n, strrep(bodies{n}, '\n', "\n"));
  fclose(script);
end
addpath(folder);
cd('tests/data/octave');
out = fopen(file, 'w');
for n = 1:numel(bodies)
  try
    r = feval(sprintf('line%d', n));
    % NA is a NaN that Octave prints under another name.
    answer = strtrim([class(r), strrep(sprintf(' %.17g', size(r), double(r)), 'NA', 'NaN')]);
  catch
    answer = 'error';
  end
  fprintf(out, "%s => %s\n", bodies{n}, answer);
end
fclose(out);
confirm_recursive_rmdir(false);
rmdir(folder, 's');
