// The library's types reach this file, so it must name nothing of Node's.

/** Which certificates a camera may show. */
export interface CameraTrust {
  /** These are accepted whatever their names and dates. */
  fingerprints: string[];
  /** PEM text, or `public`. What they have signed is accepted if it is in date and fits the host. */
  authorities?: string;
}
