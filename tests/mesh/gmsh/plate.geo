// The rectangle 2 x 1, periodic in x, around a disc of radius 1/4. The disc is in two physical groups.
DefineConstant[quadrilaterals = 0, groups = 1];
Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {2, 1, 0}; Point(4) = {0, 1, 0};
Point(5) = {1, 0.5, 0}; Point(6) = {0.75, 0.5, 0}; Point(7) = {1.25, 0.5, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {1, 4};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 6};
Transfinite Curve{5, 6} = 7;
Curve Loop(1) = {1, 2, 3, -4}; Curve Loop(2) = {-6, -5};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Periodic Curve{2} = {4} Translate {2, 0, 0};
Mesh.CharacteristicLengthMax = 0.4;
If (quadrilaterals)
  Recombine Surface{1};
EndIf
If (groups)
  Physical Surface("plate", 1) = {1, 2};
  Physical Surface("disc", 2) = {2};
  Physical Curve("walls", 1) = {1, -3};
  Physical Curve("rim", 2) = {5, 6};
  Physical Curve("floor", 3) = {1};
  Physical Curve("ends", 4) = {2, 4};  // Without a group, format 2.2 would not say that they are periodic.
EndIf
