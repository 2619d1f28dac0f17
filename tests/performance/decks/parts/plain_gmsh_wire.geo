// A core of radius 2 in a sleeve of radius 3.
SetFactory("OpenCASCADE");
outer = 1;
core = 2;
Disk(outer) = {0, 0, 0, 3};
Disk(core) = {0, 0, 0, 2};
BooleanFragments{ Surface{outer, core}; Delete; }{}
Physical Surface("core") = {core};
Physical Surface("sleeve") = {3};
Physical Curve("perimeter") = {CombinedBoundary{ Surface{:}; }};
Mesh.MeshSizeMax = 0.15;
