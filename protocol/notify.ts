/** Passes a sentence on to the user: to an agent's log, or to a command's standard error. */
export type Notify = (level: 'info' | 'warn', text: string) => void;
