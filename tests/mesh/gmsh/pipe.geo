// A quarter of a torus of radii 3 and 1. Its solids are 0: tetrahedra, 1: wedges, 2: hexahedra, 3: both of those.
SetFactory("OpenCASCADE");
DefineConstant[solids = 0];
Disk(1) = {3, 0, 0, 1};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} { Surface{1}; }
If (solids == 0)
  made[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} { Surface{1}; };
Else
  made[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} { Surface{1}; Layers{4}; Recombine; };
EndIf
If (solids >= 2)
  Recombine Surface{1};
  Transfinite Curve{1} = 13;
  Mesh.RecombinationAlgorithm = solids == 2;
EndIf
Mesh.CharacteristicLengthMax = 0.6;
Physical Volume("métal liquide", 7) = {made[1]};
Physical Surface("entrée", 11) = {1};
Physical Surface("far end", 12) = {made[0]};
Physical Surface("Wand außen", 40) = {made[2]};
