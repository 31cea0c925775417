import type { OwnedFile } from '../protocol/files/owned-files.js';
import type { Service } from './bundle.js';

export const INSTALL_FILE = 'install.sh';

/** A fixed user, since systemd 245 (JetPack 5) has no way to hand a dynamic one its key. */
const USER = 'baton';

/** MemoryDenyWriteExecute would stop V8's compiler, and ProcSubset hide the CPU from ONNX Runtime. */
const HARDENING = `UMask=0077
NoNewPrivileges=yes
CapabilityBoundingSet=
ProtectSystem=strict
ProtectHome=yes
ProtectHostname=yes
ProtectKernelTunables=yes
ProtectKernelModules=yes
ProtectKernelLogs=yes
ProtectControlGroups=yes
ProtectProc=invisible
PrivateTmp=yes
RemoveIPC=yes
LockPersonality=yes
RestrictNamespaces=yes
RestrictRealtime=yes
RestrictSUIDSGID=yes
RestrictAddressFamilies=AF_INET AF_INET6 AF_UNIX AF_NETLINK
SystemCallArchitectures=native
SystemCallFilter=@system-service pkey_alloc pkey_free pkey_mprotect
SystemCallErrorNumber=EPERM`;

/** The unit, and a script that installs it with the bundle's `files`. */
export function systemdFiles(service: Service, files: readonly OwnedFile[]): OwnedFile[] {
  const unit = `baton-${service.slug}.service`;
  const home = `/etc/baton/${service.slug}`;
  return [
    { name: unit, content: unitText(service, home) },
    { name: INSTALL_FILE, content: installScript(service, unit, home, files) },
  ];
}

/** Names hold no backslash or control character. */
function unitWord(word: string): string {
  if (/^[\w./=-]+$/.test(word)) return word;
  return `"${word.replace(/[%$]/g, '$&$&').replaceAll('"', '\\"')}"`;
}

function unitText(service: Service, home: string): string {
  const { slug, description, program, hasState, secretsFile } = service;
  const command = ['/usr/bin/env', program, ...service.args(`/var/lib/baton/${slug}`)];
  // ProtectClock also shuts out every other device.
  const devices =
    service.accelerated || service.device
      ? ['SupplementaryGroups=video']
      : ['PrivateDevices=yes', 'ProtectClock=yes'];
  return [
    '[Unit]',
    `Description=${description.replaceAll('%', '%%')}`,
    'Wants=network-online.target',
    'After=network-online.target time-sync.target',
    'StartLimitIntervalSec=0',
    '',
    '[Service]',
    `User=${USER}`,
    `WorkingDirectory=${home}`,
    ...(secretsFile ? [`EnvironmentFile=${home}/${secretsFile}`] : []),
    ...(hasState ? [`StateDirectory=baton/${slug}`, 'StateDirectoryMode=0700'] : []),
    `ExecStart=${command.map(unitWord).join(' ')}`,
    'Restart=on-failure',
    'RestartSec=5',
    'KillMode=mixed',
    'TimeoutStopSec=30',
    'LimitNOFILE=65536',
    '',
    HARDENING,
    ...devices,
    '',
    '[Install]',
    'WantedBy=multi-user.target',
    '',
  ].join('\n');
}

function installScript(
  { program }: Service,
  unit: string,
  home: string,
  files: readonly OwnedFile[],
): string {
  const names = files.map(({ name }) => `'${name.replaceAll("'", "'\\''")}'`).join(' ');
  return `#!/bin/sh
# Installs or updates this bundle and starts it. Run as root. With DESTDIR set, it only copies the files there.
set -eu
cd "$(dirname "$0")"
root=\${DESTDIR:-}

install -d "$root/etc/baton" "$root/etc/systemd/system"
install -d -m 750 "$root${home}"
install -m 640 ${names} "$root${home}"
install -m 644 ${unit} "$root/etc/systemd/system"
[ -z "$root" ] || exit 0

PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
command -v ${program} >/dev/null || { echo "Install ${program} in one of $PATH first." >&2; exit 1; }
id ${USER} >/dev/null 2>&1 || useradd --system --user-group --home-dir /nonexistent --shell /usr/sbin/nologin ${USER}
chgrp -R ${USER} ${home}
systemctl daemon-reload
systemctl enable ${unit}
systemctl restart ${unit}
echo "Started. Follow it with: journalctl -fu ${unit}"
`;
}
