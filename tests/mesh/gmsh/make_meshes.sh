#!/bin/sh
# make_meshes.sh GMSH FOLDER: meshes the scripts beside this one into the folder.
set -eu
gmsh=$1
scripts=$(dirname "$0")
mkdir -p "$2"
cd "$2"

# mesh NAME SCRIPT OPTIONS...
mesh() {
  name=$1
  script=$2
  shift 2
  "$gmsh" -v 2 -3 "$scripts/$script.geo" -o "$name.msh" "$@"
}

for script in pipe plate cube; do
  mesh "$script-22" "$script" -order 2 -format msh22
  mesh "$script-22-bin" "$script" -order 2 -format msh22 -bin
  mesh "$script-41" "$script" -order 2 -format msh41
  mesh "$script-41-bin" "$script" -order 2 -format msh41 -bin
done
mesh pipe-wedges pipe -order 2 -setnumber solids 1
mesh pipe-hexahedra pipe -order 2 -setnumber solids 2
mesh pipe-incomplete pipe -order 2 -setnumber solids 3 -string "Mesh.SecondOrderIncomplete=1;"
mesh plate-mixed plate -order 2 -setnumber quadrilaterals 1
mesh plate-straight plate -setnumber quadrilaterals 1
mesh plate-parametric-22 plate -order 2 -save_parametric -format msh22
mesh plate-parametric-41 plate -order 2 -save_parametric
mesh plate-ungrouped plate -setnumber groups 0
mesh plate-cubic plate -order 3
mesh plate-40 plate -format msh40
mesh pipe-parts pipe -order 2 -part 3
mesh cube-turned cube -setnumber turned 1
