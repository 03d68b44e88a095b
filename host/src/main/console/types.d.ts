/** One input of a form. The server describes a table's fields in this format. */
export interface Field {
  name: string;
  kind: string;
  label?: string;
  help?: string;
  /** The input's autocomplete hint, which tells a password manager what to fill in. */
  autocomplete?: string;
  required?: boolean;
  readOnly?: boolean;
  /** The server fills it in when it is left empty. */
  automatic?: boolean;
  default?: unknown;
  values?: string[];
  references?: { table: string; column: string };
}

export interface Table {
  name: string;
  /** The URL path of the table's resource, if it has one. */
  path: string | null;
  entity: boolean;
  writable: boolean;
  softDelete: boolean;
  audit: boolean;
  key: string[];
  fields: Field[];
  children: { table: string; column: string; references: string }[];
}

export type Row = Record<string, any>;

/** What the console's shell passes to a screen. */
export interface Context {
  /** The segments of the address after the screen's own name. */
  parts: string[];
  query: URLSearchParams;
  tables: Table[];
  /** Aborted when another screen takes over. */
  signal: AbortSignal;
  show(content: unknown): void;
  /** Opens the screen again, with fresh data. */
  refresh(): Promise<void>;
}

export type Screen = (context: Context) => Promise<void>;
