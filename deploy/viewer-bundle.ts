import { type Bundle, SITE_FILE, VIEWER_FOLDER, yamlFile } from './bundle.js';
import type { Plan } from './camera-bundle.js';
import type { ClientAccess } from './access.js';
import { bundledSecrets } from './bundle-secrets.js';

/** The viewer's bundle: every camera and edge, no source, and a login that may only listen. */
export function viewerBundle(
  { site, access, earlier, warn }: Plan,
  { credentials, files, broker }: ClientAccess,
): Bundle {
  const { version, name, edges, retentionDays } = site;
  const cameras = Object.keys(site.cameras).map((camera) => {
    const { publicLogin } = access.cameras.get(camera)!;
    const address = access.addresses.get(camera)?.url;
    const { thumbnails } = site.cameras[camera];
    // The username lets the viewer check a camera's certificate. It has no need of a password's hash.
    return [
      camera,
      { address, thumbnails, credentials: address && !publicLogin.passwordHash ? publicLogin : undefined },
    ];
  });
  const settings = {
    version,
    name,
    broker: broker ?? access.broker?.url,
    tls: access.tls,
    viewer: credentials,
    cameras: Object.fromEntries(cameras),
    edges,
    retentionDays,
  };
  const values = earlier.variablesOf(VIEWER_FOLDER);
  const bundled = bundledSecrets([credentials, broker], (text) => warn(`viewer: ${text}`), values);
  const siteFile = yamlFile(SITE_FILE, `Watch the site with: baton view ${SITE_FILE}`, settings);
  return { folder: VIEWER_FOLDER, files: [...files, siteFile, ...bundled.files], secrets: bundled.secrets };
}
