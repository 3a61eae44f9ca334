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

# A model's job file, the paper's z, beta*delta/nu, gamma/nu, 2/delta, and its title.
models=(
  "ising-2d 0.23(5) 15/8 7/4 0.1333 2D Ising"
  "ising-3d 0.28(5) 2.4819 1.9637 0.4176 3D Ising"
  "potts3-2d 0.55(5) 28/15 26/15 0.1429 2D 3-state Potts"
  "potts4-2d 0.94(5) 15/8 7/4 0.1333 2D 4-state Potts"
  "xy-3d 0.17(5) 2.4810 1.9619 0.4184 3D O(2)"
  "heisenberg-3d 0.13(5) 2.4811 1.9622 0.4183 3D O(3)"
)

# A job file, and the published critical temperature and Binder cumulant.
critical_points=(
  "ising-2d 2.269185 0.610692(2) 2D Ising"
  "ising-3d 4.5115233(1) 0.46548(5) 3D Ising"
  "xy-3d 2.201839(5) - 3D XY"
  "heisenberg-3d 1.442995(4) - 3D Heisenberg"
)

# The flags that override a job file, for the setting, a purpose and the file's name.
overrides() {
  case "$setting $1 $2" in
    "full z "*-2d) echo --field 0 --samples 1.2e6 ;;
    "full z "*-3d) echo --field 0 --samples 8e5 --size 8x8x8,12x12x12,16x16x16,24x24x24,32x32x32 ;;
    "full clusters "*-2d) echo --sweeps-per-sample 2 --samples 1e4 --size 16x16:256x256:5:log ;;
    "full clusters "*-3d) echo --sweeps-per-sample 2 --samples 2e3 --size 8x8x8:64x64x64:4:log ;;
    "quick z "*-2d) echo --field 0 --samples 4e5 --size 16x16:64x64:3:log ;;
    "quick z "*-3d) echo --field 0 --samples 2e5 --size 4x4x4:16x16x16:3:log ;;
    "quick "*-2d) echo --samples 5e4 --size 16x16:64x64:3:log ;;
    "quick "*-3d) echo --samples 3e4 --size 4x4x4:16x16x16:3:log ;;
    "quick "*reflections) echo --samples 2e4 --size 16x16x16 ;;
    "quick "*fold) echo --samples 1e4 --size 8x8:64x64:4:log ;;
    *) echo ;;
  esac
}

# job PURPOSE NAME [FLAGS...]: runs jobs/NAME.toml unless it has been run, and prints the job's id.
job() {
  local file=$here/jobs/$2.toml flags key id
  read -ra flags < <(overrides "$1" "$2")
  flags+=("${@:3}")
  key=$({ cat "$file" && wolff --version && echo "${flags[*]}"; } | sha256sum | cut -c 1-32)
  id=$(wolff submit "$file" "${flags[@]}" --request-id "paper-$key") || return
  echo "Job $id: $2.toml ${flags[*]}" >&2
  wolff wait "$id" >&2 && echo "$id"
}

# draw NAME COMMAND...: saves a command's figure and its numbers, and prints its report.
draw() { wolff "${@:2}" --markup -o "$1.png" --table "$1.csv" --figure-size 4.8x3.6; }

row() { printf '| %s ' "$@" && echo '|'; }
heading() { row "$@" && row "${@/*/---}"; }

figure_1() {
  local uniform small
  uniform=$(job tau reflections --move uniform)
  small=$(job tau reflections --move small)
  draw 1-reflections plot "$uniform" "$small" -y tau:energy -x field --log xy \
    --label "small reflections" --label "uniform reflections" \
    --title "3D XY at T_{c}" --x-label H --y-label "τ of the energy, in sweeps"
}

figure_2() {
  heading model z "χ²/dof" "the paper's z" >2-dynamic-exponents.md
  for model in "${models[@]}"; do
    read -r name z y_h _ _ title <<<"$model"
    id=$(job z "$name")
    report=$(draw "2-z-$name" fit "$id" -y tau:energy --title "$title at H = 0" \
      --x-label L --y-label "τ of the energy, in sweeps")
    read -r found _ chi _ freedom _ < <(tail -n 1 <<<"$report")
    row "$title" "$found" "$chi/$freedom" "$z" >>2-dynamic-exponents.md
    id=$(job tau "$name")
    draw "2-tau-$name" collapse "$id" -y tau:energy -x reduced_field --log xy \
      --x-exponent "$y_h" --y-exponent "${found%(*}" \
      --title "$title" --x-label "h L^{βδ/ν}" --y-label "τ L^{-z}"
  done
}

figure_3() {
  # The fit starts where the field outweighs the finite size, which small lattices barely reach.
  local large=50 weak=0.025
  if [[ $setting == quick ]]; then large=5 weak=0.08; fi
  heading model slope "χ²/dof" "2/δ" >3-cluster-slopes.md
  for model in "${models[@]}"; do
    read -r name _ y_h gamma_over_nu slope title <<<"$model"
    id=$(job clusters "$name")
    report=$(draw "3-clusters-$name" collapse "$id" -y cluster_size -x reduced_field --log xy \
      --x-exponent "$y_h" --y-exponent "$gamma_over_nu" \
      --where "reduced_field=:$weak" --fit-range "$large:" \
      --title "$title" --x-label "h L^{βδ/ν}" --y-label "⟨s⟩ L^{-γ/ν}")
    read -r _ _ _ found _ _ _ _ _ chi _ freedom < <(grep '^Power law' <<<"$report")
    row "$title" "${found%,}" "$chi/$freedom" "$slope" >>3-cluster-slopes.md
  done
}

figure_4() {
  for name in fourfold sixfold; do
    id=$(job susceptibility "$name")
    draw "4-$name" plot "$id" -y connected_susceptibility -x size --log xy \
      --title "2D XY at T = 0.7 in a $name field" --x-label L --y-label χ
  done
}

figure_table() {
  heading model T_c published "Binder cumulant" published >critical-points.md
  for point in "${critical_points[@]}"; do
    read -r name t_c cumulant title <<<"$point"
    id=$(job crossing "critical-$name")
    report=$(draw "critical-$name" crossings "$id" --title "$title")
    read -r _ _ _ _ found _ _ found_cumulant < <(grep '^Critical point' <<<"$report")
    row "$title" "${found%,}" "$t_c" "$found_cumulant" "$cumulant" >>critical-points.md
  done
}

setting=${1:-}
parts=("${@:2}")
((${#parts[@]} > 0)) || parts=(1 2 3 4 table)
if [[ ! "$setting ${parts[*]}" =~ ^(quick|full)(\ ([1-4]|table))+$ ]]; then
  echo "usage: $0 quick|full [1] [2] [3] [4] [table]" >&2
  exit 2
fi
if [[ $setting == full ]]; then : "${OUTPUT:=$here/figures}"; fi
mkdir -p "${OUTPUT:=paper-quick}"
cd "$OUTPUT"
for part in "${parts[@]}"; do "figure_$part"; done
echo "The figures and their tables are in $PWD."
