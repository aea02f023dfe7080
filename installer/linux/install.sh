#!/bin/sh
# Installs PianoSep for the current user, without root, or upgrades it. With --uninstall, it removes PianoSep again.
set -eu

here=$(cd "$(dirname "$0")" && pwd -P)
bundle=$HOME/.vst3/PianoSep.vst3
program=$HOME/.local/lib/pianosep
bin=$HOME/.local/bin
data=${XDG_DATA_HOME:-$HOME/.local/share}
menu_entry=$data/applications/pianosep.desktop
icon=$data/icons/hicolor/scalable/apps/pianosep.svg

fail() {
    echo "install.sh: $*" >&2
    exit 1
}

remove() {
    rm -rf "$bundle" "$program"
    rm -f "$menu_entry" "$icon"
    for link in "$bin/pianosep" "$bin/pianosep-editor"; do
        if [ -L "$link" ] && [ ! -e "$link" ]; then rm "$link"; fi
    done
}

# A menu entry's command is escaped twice: inside its quotes, and then as a value of the file.
quote_for_menu() { printf '"%s"' "$(printf '%s' "$1" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')"; }

install_all() {
    [ -d "$here/PianoSep.vst3" ] || fail "run the install.sh that lies beside PianoSep.vst3 in the unpacked archive"
    case $here/ in
        "$program"/* | "$HOME/.vst3/") fail "unpack the archive somewhere other than $here" ;;
    esac
    grep -qw avx2 /proc/cpuinfo || fail "PianoSep needs a processor with AVX2, and this one has none"

    remove
    mkdir -p "$HOME/.vst3" "$program" "$bin" "$(dirname "$menu_entry")" "$(dirname "$icon")"
    cp -R "$here/PianoSep.vst3" "$bundle"
    cp -R "$here/pianosep" "$here"/*.so "$here/install.sh" "$here/doc" "$program"
    cp "$here/pianosep.svg" "$icon"
    ln -sf "$program/pianosep" "$bundle/Contents/x86_64-linux/pianosep-editor" "$bin"
    {
        grep -v '^Exec=' "$here/pianosep.desktop"
        printf 'Exec=%s %%f\n' "$(quote_for_menu "$bin/pianosep-editor")"
    } >"$menu_entry"

    echo "The plugin is in $bundle: have your DAW scan for plugins."
    echo "The commands pianosep and pianosep-editor are in $bin."
    case :$PATH: in *:"$bin":*) ;; *) echo "That folder is not on your PATH; most systems add it at the next login." ;; esac
    echo "To uninstall: '$program/install.sh' --uninstall"
}

case ${1:-} in
    "") install_all ;;
    --uninstall) remove && echo "PianoSep is uninstalled." ;;
    *) echo "Usage: install.sh [--uninstall]" >&2 && exit 2 ;;
esac
