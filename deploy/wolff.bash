# Bash completion for wolff. The program knows its own commands and flags; the rest are files.

_wolff() {
  mapfile -t COMPREPLY < <("$1" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _wolff wolff
