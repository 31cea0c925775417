// A login, once read. The library's types reach this file, so it must name nothing of Node's.

/** PEM text. */
export interface TlsFiles {
  ca?: string;
  cert?: string;
  key?: string;
}

export interface Login {
  username?: string;
  password?: string;
  tls: TlsFiles;
}
