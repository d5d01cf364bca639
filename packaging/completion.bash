# shellcheck shell=bash
# Bash completion for tapeproof. It reads the program's own help, so it knows every option.

_tapeproof() {
  local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} help value choices
  if ((COMP_CWORD == 1)); then
    choices="$("$program" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p') --help --version"
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
    return
  fi
  help=$("$program" "$command" --help 2>/dev/null) || return
  value=$(awk -v option="$previous" '/^  --/ && $1 == option && substr($0, length($1) + 4, 1) != " " { print $2 }' <<<"$help")
  if [[ $value == *'|'* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "${value//|/ }" -- "$word")
  elif [[ $value == DIR ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$word")
  elif [[ -n $value && $value != FILE ]]; then
    COMPREPLY=()
  elif [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$(awk '/^  --/ { print $1 }' <<<"$help")" -- "$word")
  else
    local other='!*.tp'
    [[ $command == merge || -n $value ]] && other=''
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -o plusdirs -f -X "$other" -- "$word")
  fi
}

complete -F _tapeproof tapeproof
