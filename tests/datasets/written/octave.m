save_header_format_string("# Created by Octave 7.3.0");
A = [1/3 2.5 0; -3e-200 0 7e200]; b = [4; 5]; S = sparse(A); Z = A + 2i * (A > 1); SZ = sparse(Z);
code = ["ab"; "cd"];
save -v4 octave-v4.mat code A b S Z SZ
save -v6 octave-v6.mat A b S Z SZ code
save -v7 octave-v7.mat code A b S Z SZ
Problem = struct("notes", code, "A", S, "more", code, "b", b);
save -v6 octave-struct-v6.mat code Problem
save -v7 octave-struct-v7.mat code Problem
save -binary octave-binary.dat A
save -ascii -double octave-ascii.txt A
save -ascii -double -tabs octave-tabs.txt A
csvwrite("octave-complex.csv", Z, "precision", 17);

decoy = "\n# name: A\n# type: scalar\n1"; cells = {A, {b, "x"}}; handle = @(x) A * x;
structs = struct("A", {1, 2}); cube = ones(2, 2, 2); nothing = "";
scalar = pi; unit = 1i; flag = true; mask = A > 0; whole = int32([1 2; 3 4]); small = single([0.5 2]);
range = 0:0.1:0.3; identity = eye(2, 3); diagonal = diag([1i 2]); P = eye(3)(:, [2 3 1]);
special = [NA NaN Inf -Inf]; empty = zeros(0, 3); zero = sparse(2, 2); global shared; shared = [1 2];
save octave.txt A b S Z SZ code decoy cells handle structs cube nothing scalar unit flag mask ...
  whole small range identity diagonal P special empty zero shared
save octave-struct.txt code Problem
