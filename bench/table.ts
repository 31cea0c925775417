/** Prints a Markdown table, ready for the docs. */
export function printTable(header: string[], rows: (string | number)[][]): void {
  for (const cells of [header, header.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
  console.log();
}
