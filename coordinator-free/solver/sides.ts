/** In place of a link's copy, this stands for the virtual link: no predecessor, or no successor. */
export const NONE = -1;

/** An observation's two sides: its outgoing links, A+(y) in the paper, and its incoming links, A-(y). */
export const OUT = 0;
export const IN = 1;
export type Side = typeof IN | typeof OUT;
export const SIDES: readonly Side[] = [OUT, IN];
