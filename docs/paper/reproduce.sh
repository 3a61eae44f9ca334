#!/bin/bash
# Runs the jobs of the paper's figures, and draws them.
#
#   reproduce.sh quick|full [1] [2] [3] [4] [table]
#
# Finished jobs are used again, so an interrupted run goes on where it stopped. OUTPUT is the folder
# for the figures; it is ./paper-quick or, for the full setting, the committed one.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
PATH=$here/../../build/bin:$PATH

# The end of a job file's name, the paper's z, beta*delta/nu, gamma/nu, 2/delta, and a title.
models=(
  "ising-2d 0.23(5) 1.875 1.75 0.1333 2D Ising"
  "ising-3d 0.28(5) 2.4819 1.9637 0.4176 3D Ising"
  "potts3-2d 0.55(5) 1.86667 1.73333 0.1429 2D 3-state Potts"
  "potts4-2d 0.94(5) 1.875 1.75 0.1333 2D 4-state Potts"
  "xy-3d 0.17(5) 2.4810 1.9619 0.4184 3D O(2)"
  "heisenberg-3d 0.13(5) 2.4811 1.9622 0.4183 3D O(3)"
)

# The same, with the published critical temperature and Binder cumulant.
critical_points=(
  "ising-2d 2.269185 0.610692(2) 2D Ising"
  "ising-3d 4.5115233(1) 0.46548(5) 3D Ising"
  "xy-3d 2.201839(5) - 3D XY"
  "heisenberg-3d 1.442995(4) - 3D Heisenberg"
)

# The job files are the full setting. These flags make one quick.
quick_flags() {
  case $1 in
    1-*) echo --samples 2e4 --size 16x16x16 ;;
    2-z-*-2d) echo --samples 4e5 --size 8x8:64x64:4:log ;;
    2-z-*-3d) echo --samples 2e5 --size 4x4x4,8x8x8,12x12x12,16x16x16 ;;
    3-*-2d) echo --samples 1e4 --size 16x16:64x64:3:log ;;
    3-*-3d) echo --samples 2e3 --size 8x8x8:32x32x32:3:log ;;
    4-*) echo --samples 1e4 --size 8x8:64x64:4:log ;;
    *-2d) echo --samples 5e4 --size 16x16:64x64:3:log ;;
    *-3d) echo --samples 3e4 --size 4x4x4:16x16x16:3:log ;;
  esac
}

# Submits jobs/NAME.toml unless that has been done, and prints the job's id.
submit() {
  local flags=()
  if [[ $setting == quick ]]; then read -ra flags < <(quick_flags "$1"); fi
  wolff submit "$here/jobs/$1.toml" "${flags[@]}" --reuse
}

# The same, once the job has finished.
job() {
  local id
  id=$(submit "$1") || return
  echo "$1 is job $id" >&2
  wolff wait "$id" && echo "$id"
}

# draw NAME COMMAND...: saves a command's figure and its points.
draw() { wolff "${@:2}" --markup -o "$1.png" --table "$1.csv" --figure-size 4.8x3.6; }

# record FILE NAMES CELLS: adds the last row of the CSV on standard input to FILE, after the cells.
record() {
  local lines
  mapfile -t lines
  [[ -s $1 ]] || echo "$2,${lines[0]}" >"$1"
  echo "$3,${lines[-1]}" >>"$1"
}

figure_1() {
  local uniform small
  uniform=$(job 1-uniform)
  small=$(job 1-small)
  draw 1-reflections plot "$uniform" "$small" -y tau:energy -x field --log xy \
    --title "3D XY at T_{c}" --x-label H --y-label "τ of the energy, in sweeps"
}

figure_2() {
  local table=dynamic-exponents.csv names=model,paper_z,smallest_size fit z collapse
  rm -f $table tau-collapses.csv
  for model in "${models[@]}"; do
    read -r name paper_z y_h _ _ title <<<"$model"
    id=$(job "2-z-$name")
    fit=$(draw "2-z-$name" fit "$id" -y tau:energy --csv --title "$title at H = 0" \
      --x-label L --y-label "τ of the energy, in sweeps")
    record $table $names "$title,$paper_z," <<<"$fit"
    z=$(tail -n 1 <<<"$fit" | cut -d , -f 2)
    # Leaving out the small lattices shows whether the slope has settled.
    if [[ $name == *-2d ]]; then from=${large_2d}; else from=${large_3d}; fi
    wolff fit "$id" -y tau:energy -w "size=$from:" --csv | record $table $names "$title,$paper_z,$from"
    id=$(job "2-tau-$name")
    collapse=(collapse "$id" -y tau:energy -x reduced_field --csv
      --x-exponent "$y_h" --y-exponent "$z")
    draw "2-tau-$name" "${collapse[@]}" --log xy --guide "-$z/$y_h" --guide-range 2: \
      --title "$title" --x-label "h L^{βδ/ν}" --y-label "τ L^{-z}" |
      record tau-collapses.csv model,largest_h "$title,"
    wolff "${collapse[@]}" -w reduced_field=:0.1 |
      record tau-collapses.csv model,largest_h "$title,0.1"
  done
}

figure_3() {
  local table=cluster-slopes.csv
  : >$table
  for model in "${models[@]}"; do
    read -r name _ y_h gamma_over_nu slope title <<<"$model"
    id=$(job "3-clusters-$name")
    draw "3-clusters-$name" collapse "$id" -y cluster_size -x reduced_field --log xy --csv \
      --x-exponent "$y_h" --y-exponent "$gamma_over_nu" \
      --where "reduced_field=:$weak_field" --fit-range "$large_argument:" \
      --title "$title" --x-label "h L^{βδ/ν}" --y-label "⟨s⟩ L^{-γ/ν}" |
      record $table model,two_over_delta "$title,$slope"
  done
  # The slope a decade at a time. N<m²> is <s> exactly, and has the smaller error.
  table=ising-3d-slopes.csv
  : >$table
  id=$(job 3-clusters-ising-3d)
  for fields in 0.1:1 0.01:0.1 0.001:0.01; do
    wolff fit "$id" -y magnetization_squared -x field -w "field=$fields" -w "size=$largest_3d" --csv |
      record $table field "$fields"
  done
}

figure_4() {
  for name in fourfold sixfold; do
    id=$(job "4-$name")
    draw "4-$name" plot "$id" -y connected_susceptibility -x size --log xy \
      --title "2D XY at T = 0.7 in a $name field" --x-label L --y-label χ
    wolff fit "$id" -y connected_susceptibility -w "size=$large_2d:" --csv >"4-$name-slopes.csv"
  done
}

figure_table() {
  local table=critical-points.csv
  : >$table
  for point in "${critical_points[@]}"; do
    read -r name t_c cumulant title <<<"$point"
    id=$(job "critical-$name")
    draw "critical-$name" crossings "$id" --csv --title "$title" --x-label T \
      --y-label "Binder cumulant" |
      record $table model,published_temperature,published_cumulant "$title,$t_c,$cumulant"
  done
}

setting=${1:-}
parts=("${@:2}")
((${#parts[@]} > 0)) || parts=(1 2 3 4 table)
if [[ ! "$setting ${parts[*]}" =~ ^(quick|full)(\ ([1-4]|table))+$ ]]; then
  echo "usage: $0 quick|full [1] [2] [3] [4] [table]" >&2
  exit 2
fi
# The sizes that count as large, and where ⟨s⟩ is fitted: the field must outweigh the finite size,
# and still leave the correlation length above the lattice spacing.
if [[ $setting == full ]]; then
  large_2d=64 large_3d=24 largest_3d=128 large_argument=50 weak_field=0.025
  : "${OUTPUT:=$here/figures}"
else
  large_2d=16 large_3d=8 largest_3d=32 large_argument=10 weak_field=0.08
fi
mkdir -p "${OUTPUT:=paper-quick}"
cd "$OUTPUT"
# All at once, so that no core idles while one job's largest run ends.
for part in "${parts[@]}"; do
  for file in "$here/jobs/${part/table/critical}"-*.toml; do
    submit "$(basename "$file" .toml)" >/dev/null
  done
done
for part in "${parts[@]}"; do "figure_$part"; done
echo "The figures and their tables are in $PWD."
