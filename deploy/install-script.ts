// Writes install.sh, which installs a bundle on a device as a systemd service.
import type { OwnedFile } from '../files/owned-files.js';
import type { Service } from './bundle.js';
import { SECRETS_FILE } from '../files/secrets-file.js';
import { COMPOSE_SECRETS_FILE } from './bundle-secrets.js';

export const INSTALL_FILE = 'install.sh';

/** Where a service is installed, and as whom it runs. */
export interface Placement {
  unit: string;
  home: string;
  state: string;
  user: string;
}

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The shell functions that copy one file into place. */
const PUT = String.raw`# A file that no install put there is kept as a backup.
put() {
  if [ -f "$home/$1" ] && ! cmp -s "$1" "$home/$1" && ! grep -qxF "$(cksum <"$home/$1") $1" "$home/.installed"; then
    back_up "$1"
  fi
  install -m 640 "$1" "$home/.next"
  mv -f "$home/.next" "$home/$1"
  record="$record$(cksum <"$1") $1
"
}

back_up() {
  backup=$1.bak number=1
  while [ -e "$home/$backup" ]; do number=$((number + 1)); backup=$1.$number.bak; done
  install -m 600 "$home/$1" "$home/$backup"
  echo "The earlier $1 is kept as $home/$backup."
}`;

/** A three-way merge, by variable, of the last bundle, this bundle and the device's file. */
const MERGE_SECRETS = String.raw`# A value on the device stays, unless the bundle has a new one for that variable.
secrets=$home/${SECRETS_FILE} last=$home/.bundled-secrets
(umask 077 && touch "$secrets" "$last" && awk '
  { sub(/\r$/, ""); name = value = "" }
  FNR == 1 { sub(/^\357\273\277/, "") }
  match($0, /^[ \t]*[A-Za-z_][A-Za-z0-9_]*[ \t]*=/) {
    name = substr($0, 1, RLENGTH - 1); gsub(/[ \t]/, "", name)
    value = substr($0, RLENGTH + 1); sub(/^[ \t]*(""|\047\047)?[ \t]*$/, "", value)
  }
  from == "last" { old[$0] = 1; next }
  from == "bundle" {
    lines[++count] = $0; names[count] = name
    if (name == "" && /^# [A-Za-z0-9_]+=/) names[count] = substr($0, 3, index($0, "=") - 3)
    if (value != "") offered[name] = $0
    next
  }
  { present[$0] = 1; if (name != "") set[name] = 1 }
  (name in offered) && offered[name] != $0 {
    if (value != "" && (offered[name] in old)) print "Keeping " name " as it was changed on this device." | "cat >&2"
    else { lost = lost || value != ""; $0 = offered[name] }
  }
  { print }
  END {
    for (i = 1; i <= count; i++) if (!(names[i] in set) && !(lines[i] in present)) print lines[i]
    exit lost ? 10 : 0
  }
' from=last "$last" from=bundle ${SECRETS_FILE} from=device "$secrets" >"$home/.next") || {
  [ $? = 10 ] && back_up ${SECRETS_FILE} || exit 1
}
chmod 640 "$home/.next"
mv -f "$home/.next" "$secrets"
install -m 600 ${SECRETS_FILE} "$last"
for name in $(sed -n 's/^# \([A-Za-z0-9_]*\)=.*/\1/p' ${SECRETS_FILE}); do
  grep -q "^[[:space:]]*$name[[:space:]]*=" "$secrets" || echo "It cannot start until $name is filled in in $secrets." >&2
done`;

/** A script that installs the unit with the bundle's `files`, and loses nothing that was changed on the device. */
export function installScript(
  { program, needs, stateLink }: Service,
  { unit, home, state, user }: Placement,
  files: readonly OwnedFile[],
): OwnedFile {
  const names = files.map(({ name }) => name);
  const plain = names.filter((name) => name !== SECRETS_FILE && name !== COMPOSE_SECRETS_FILE);
  const link = `install -d "$root/var/lib/baton"
[ -d "$root${state}" ] || install -d -m 700 "$root${state}"
ln -sfn ../../..${state} "$home/${stateLink}"`;
  const pathChecks = needs.paths.map((path) => `check_path ${shellWord(path)}`);
  const checkPath = `check_path() {
  if [ ! -e "$1" ]; then
    echo "It cannot start until $1 exists." >&2
  elif ! runuser -u ${user} -- sh -c '[ -r "$0" ] && { [ ! -p "$0" ] || [ -w "$0" ]; }' "$1"; then
    echo "Check that the user ${user} may read $1, and write it if it is a pipe." >&2
  fi
}`;
  const parts = [
    `#!/bin/sh
# Installs or updates this bundle and starts it. Run as root. With DESTDIR set, it only copies the files there.
set -eu
export LC_ALL=C
cd "$(dirname "$0")"
root=\${DESTDIR:-}
home=$root${home}
record=`,
    PUT,
    `install -d "$root/etc/baton" "$root/etc/systemd/system"
install -d -m 750 "$home"
(umask 077 && touch "$home/.installed")
for name in ${plain.map(shellWord).join(' ')}; do put "$name"; done
printf %s "$record" >"$home/.installed"
install -m 644 ${unit} "$root/etc/systemd/system"`,
    stateLink && link,
    names.includes(SECRETS_FILE) && MERGE_SECRETS,
    `[ -z "$root" ] || exit 0

PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
for program in ${program === 'baton' ? 'node baton' : program}; do
  found=$(command -v $program) || { echo "Install $program in one of $PATH first." >&2; exit 1; }
  case $(readlink -f "$found") in /home/* | /root/* | /tmp/*)
    echo "$found leads into a home folder or /tmp, which the unit cannot see. Install $program under /usr or /opt." >&2
    exit 1 ;;
  esac
done
id ${user} >/dev/null 2>&1 || useradd --system --user-group --home-dir /nonexistent --shell /usr/sbin/nologin ${user}
chgrp -R ${user} "$home"`,
    pathChecks.length > 0 && [checkPath, ...pathChecks].join('\n'),
    `systemctl daemon-reload
systemctl enable ${unit}
systemctl restart ${unit}
echo "Started. Follow it with: journalctl -fu ${unit}"`,
  ];
  return { name: INSTALL_FILE, content: `${parts.filter(Boolean).join('\n\n')}\n` };
}
