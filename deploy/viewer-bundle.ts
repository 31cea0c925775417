import { type Bundle, SITE_FILE, yamlFile } from './bundle.js';
import type { Plan } from './camera-bundle.js';
import type { Pass } from './passes.js';
import { secretsFileFor } from './secrets-file.js';

/** The whole layout, no source, and a login that may only listen. */
export function viewerBundle({ site, passes, warn }: Plan, { credentials, files }: Pass): Bundle {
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
    broker: passes.broker?.url,
    tls: passes.tls,
    viewer: credentials,
    cameras: Object.fromEntries(cameras),
    edges,
    retentionDays,
  };
  const secrets = secretsFileFor(credentials, (text) => warn(`viewer: ${text}`));
  const siteFile = yamlFile(SITE_FILE, `Watch the site with: baton view ${SITE_FILE}`, settings);
  return { folder: 'viewer', files: [...files, siteFile, ...(secrets ? [secrets] : [])] };
}
