// Writes the systemd unit that runs a bundle, with as few rights as it needs.
import type { OwnedFile } from '../files/owned-files.js';
import { FIRST_FREE_PORT, type Service } from './bundle.js';
import { installScript, type Placement } from './install-script.js';
import { SECRETS_FILE } from '../files/secrets-file.js';

/** A fixed user, since systemd 245 (JetPack 5) has no way to hand a dynamic one its key. */
const USER = 'baton';

/**
 * Two settings are left out: MemoryDenyWriteExecute stops V8's compiler, and ProcSubset hides the CPU from ONNX
 * Runtime.
 */
const HARDENING = `UMask=0077
NoNewPrivileges=yes
ProtectSystem=strict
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

/** What ProtectHome and PrivateTmp hide. */
const HIDDEN = /^\/(home|root|run\/user|tmp|var\/tmp)\//;

/** The unit, and a script that installs it with the bundle's `files`. */
export function systemdFiles(service: Service, files: readonly OwnedFile[]): OwnedFile[] {
  const { slug } = service;
  const placement = {
    unit: `baton-${slug}.service`,
    home: `/etc/baton/${slug}`,
    state: `/var/lib/baton/${slug}`,
    user: USER,
  };
  const hasSecrets = files.some(({ name }) => name === SECRETS_FILE);
  return [
    { name: placement.unit, content: unitText(service, placement, hasSecrets) },
    installScript(service, placement, files),
  ];
}

/** Quotes one word of a command line. It need not escape backslashes or control characters, since no name has any. */
function unitWord(word: string): string {
  if (/^[\w./=-]+$/.test(word)) return word;
  return `"${word.replace(/[%$]/g, '$&$&').replaceAll('"', '\\"')}"`;
}

function mountWord(path: string): string {
  return `"${path.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"`;
}

/** What the unit must allow beyond `HARDENING`. */
function allowances({ needs, ports }: Service): string[] {
  const hidden = needs.paths.filter((path) => HIDDEN.test(path));
  const groups = needs.devices.some((path) => path.startsWith('/dev/dri/')) ? 'video render' : 'video';
  const capability = ports.some((port) => port > 0 && port < FIRST_FREE_PORT) ? 'CAP_NET_BIND_SERVICE' : '';
  return [
    `CapabilityBoundingSet=${capability}`,
    ...(capability ? [`AmbientCapabilities=${capability}`] : []),
    // With ProtectHome=yes, nothing could be mounted below a home folder.
    `ProtectHome=${hidden.length > 0 ? 'tmpfs' : 'yes'}`,
    ...hidden.map((path) => `BindReadOnlyPaths=${mountWord(path)}`),
    // ProtectClock also blocks access to devices, so a service that needs one goes without it.
    ...(needs.video ? [`SupplementaryGroups=${groups}`] : ['PrivateDevices=yes', 'ProtectClock=yes']),
  ];
}

function unitText(service: Service, { home, state }: Placement, hasSecrets: boolean): string {
  const { slug, description, program } = service;
  const command = ['/usr/bin/env', program, ...service.args(state)];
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
    ...(program === 'baton' ? ['Environment=ORT_DISABLE_TELEMETRY=1'] : []),
    ...(hasSecrets ? [`EnvironmentFile=${home}/${SECRETS_FILE}`] : []),
    `StateDirectory=baton/${slug}`,
    'StateDirectoryMode=0700',
    `ExecStart=${command.map(unitWord).join(' ')}`,
    'Restart=on-failure',
    'RestartSec=5',
    'KillMode=mixed',
    'TimeoutStopSec=30',
    'LimitNOFILE=65536',
    '',
    HARDENING,
    ...allowances(service),
    '',
    '[Install]',
    'WantedBy=multi-user.target',
    '',
  ].join('\n');
}
