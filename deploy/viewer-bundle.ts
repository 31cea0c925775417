import { type Bundle, SITE_FILE, VIEWER_FOLDER, yamlFile } from './bundle.js';
import type { Plan } from './camera-bundle.js';
import type { Pass } from './access.js';
import { bundledSecrets } from './bundle-secrets.js';

/** The whole layout, no source, and a login that may only listen. */
export function viewerBundle(
  { site, passes, earlier, warn }: Plan,
  { credentials, files, broker }: Pass,
): Bundle {
  const { version, name, edges, retentionDays } = site;
  const cameras = Object.keys(site.cameras).map((camera) => {
    const { known } = passes.cameras.get(camera)!;
    const address = passes.addresses.get(camera)?.url;
    const { thumbnails } = site.cameras[camera];
    // The name lets the viewer check a camera's certificate. A hash is none of its business.
    return [camera, { address, thumbnails, credentials: address && !known.passwordHash ? known : undefined }];
  });
  const settings = {
    version,
    name,
    broker: broker ?? passes.broker?.url,
    tls: passes.tls,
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
