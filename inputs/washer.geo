// A plate with a slot and a hole. Mesh it with: gmsh -2 -order 4 washer.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 3, 2};
Rectangle(2) = {-1, 0.8, 0, 2, 0.4};
Disk(3) = {2, 1, 0, 0.5};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};

hole() = Curve In BoundingBox{1.4, 0.4, -1, 2.6, 1.6, 1};
rim() = Abs(Boundary{Surface{4};});
rim() -= hole();
Physical Curve("hole") = hole();
Physical Curve("rim") = rim();
Physical Surface("plate") = {4};
Mesh.MeshSizeMin = 0.5;
Mesh.MeshSizeMax = 0.7;
