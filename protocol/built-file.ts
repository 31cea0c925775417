/** A file under dist/, whether this module is itself the built one or is run from source. */
export function builtFile(path: string): URL {
  return new URL(`${import.meta.url.endsWith('.ts') ? '../dist' : '..'}/${path}`, import.meta.url);
}
