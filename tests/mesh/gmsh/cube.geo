// A cube whose sides across x and z are periodic. If `turned`, the side y = 0 is a turned copy of x = 0 instead.
SetFactory("OpenCASCADE");
DefineConstant[turned = 0];
Box(1) = {0, 0, 0, 1, 1, 1};
If (turned)
  Periodic Surface{3} = {1} Rotate {{0, 0, 1}, {0, 0, 0}, -Pi/2};
Else
  Periodic Surface{2} = {1} Translate {1, 0, 0};
  Periodic Surface{6} = {5} Translate {0, 0, 1};
EndIf
Mesh.CharacteristicLengthMin = 0.4;
Physical Volume(1) = {1};
Physical Surface("walls", 5) = {3, 4};
Physical Surface("others", 6) = {1, 2, 5, 6};
