import type { Role } from '../protocol/topics.js';
import { type Bundle, bundledLinking, SITE_FILE, yamlFile } from './bundle.js';
import type { Plan } from './camera-bundle.js';
import { bundledSecrets } from './bundle-secrets.js';

const USES: Record<Role, string> = {
  viewer: `Watch the site with: baton view ${SITE_FILE}`,
  operator: `For baton export and baton forget. Keep this folder private: its login can erase people.`,
};

/** The viewer's or the operator's bundle: every camera and edge, no source, and that one login. */
export function roleBundle({ site, access, earlier, warn }: Plan, role: Role): Bundle {
  const { credentials, files, broker } = access[role]!;
  const { version, name, edges, retentionDays, timezone, simulated } = site;
  const cameras = Object.keys(site.cameras).map((camera) => {
    const { publicLogin } = access.cameras.get(camera)!;
    const address = access.addresses.get(camera)?.url;
    const { thumbnails, floor, zones } = site.cameras[camera];
    // The username lets the viewer check a camera's certificate. It has no need of a password's hash.
    return [
      camera,
      {
        address,
        thumbnails,
        floor,
        zones,
        credentials: address && !publicLogin.passwordHash ? publicLogin : undefined,
      },
    ];
  });
  const settings = {
    version,
    name,
    broker: broker ?? access.broker?.url,
    tls: access.tls,
    [role]: credentials,
    cameras: Object.fromEntries(cameras),
    edges,
    ...{ retentionDays, timezone, simulated, linking: bundledLinking(site) },
  };
  const values = earlier.variablesOf(role);
  const bundled = bundledSecrets([credentials, broker], (text) => warn(`${role}: ${text}`), values);
  const siteFile = yamlFile(SITE_FILE, USES[role], settings);
  return { folder: role, files: [...files, siteFile, ...bundled.files], secrets: bundled.secrets };
}
