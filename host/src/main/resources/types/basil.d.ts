// Editor types for a Basil site.

declare module "basil" {
  // Requests and responses

  /** A caller, as their verified token describes them. */
  export interface User {
    /** The token's `sub`. A `service_role` token need not have one, and then this is null. */
    id: string;
    email: string | null;
    role: string;
    claims: Record<string, any>;
  }

  /** A file of a multipart body. Its name and type are whatever the client said. */
  export interface Upload {
    field: string;
    name: string;
    type: string;
    size: number;
    text(): string;
    bytes(): Uint8Array;
  }

  export interface Request<Caller extends User | null = User | null> {
    /** Names this request in the log and in a 5xx response. */
    id: string;
    method: string;
    path: string;
    ip: string;
    /** `id` and the dynamic segments. */
    params: Record<string, string>;
    /** A repeated key gives an array. */
    query: Record<string, string | string[] | undefined>;
    /** By lower-case name. */
    headers: Record<string, string | undefined>;
    cookies: Record<string, string | undefined>;
    /** Parsed JSON or a form's fields; any other type as text; null when there is none. */
    body: any;
    files: Upload[];
    user: Caller;
    text(): string;
    bytes(): Uint8Array;
  }

  /** May be async. Without a wrapper it needs a signed-in caller. */
  export type Handler<Caller extends User | null = User> = (req: Request<Caller>) => unknown;

  /** What a module may export as `rateLimit`. The window is a minute unless given. */
  export type RateLimit = { requests: number; window?: string } | false;

  export type ResponseHeaders = Record<string, string | number | string[] | null | undefined>;

  export interface Reply {
    status: number;
    body: unknown;
    headers: ResponseHeaders;
  }

  /** Answers with its status, whether it is returned or thrown. Table calls throw these too. */
  export interface ApiError extends Error {
    status: number;
    field?: string;
    hint?: string;
    errors?: FieldError[];
  }

  type Failure = (message?: string, details?: { field?: string; hint?: string }) => ApiError;

  export const api: {
    /** Lets anyone in. */
    public(handler: Handler<User | null>): Handler<User | null>;
    /** Lets any signed-in caller in, as no wrapper does. */
    auth(handler: Handler): Handler;
    /** Lets the role `admin` in. */
    adminOnly(handler: Handler): Handler;
    /** Lets these roles in, and `admin` only if it is listed. The list cannot be empty. */
    roles(roles: readonly string[], handler: Handler): Handler;

    /** The status is 200 unless given, or 204 without a body. */
    response(body: unknown, options?: { status?: number; headers?: ResponseHeaders }): Reply;
    /** The status is 302 unless given. */
    redirect(url: string, status?: number): Reply;

    badRequest: Failure;
    unauthorized: Failure;
    forbidden: Failure;
    notFound: Failure;
    conflict: Failure;
    serverError: Failure;
  };

  export interface Html {
    toString(): string;
    toJSON(): string;
  }

  /** Escapes every value but other `html`. Joins arrays; null, undefined and false give nothing. */
  export function html(strings: TemplateStringsArray, ...values: unknown[]): Html;

  /** The `env` map of basil.yaml. */
  export const env: Readonly<Record<string, string | undefined>>;

  /** Makes ids. */
  export const id: Record<Exclude<IdFormat, "serial">, () => string>;

  // Schemas

  /** Carries a type for the checker. No such property exists at run time. */
  const shape: unique symbol;

  export type IdFormat = "ulid" | "uuid" | "uuidv7" | "nanoid" | "cuid" | "serial";

  /** A field that reads as `Out`, is written as `In` and was given `Options`. */
  export interface Field<Out = unknown, In = Out, Options = unknown> {
    readonly [shape]: { out: Out; in: In; options: Options };
  }

  export interface FieldOptions<Value> {
    /** Never null, and a new row must give it unless there is a default. */
    required?: boolean;
    default?: Value | null;
    unique?: boolean;
    index?: boolean;
    /** Refused in every insert and update. */
    readOnly?: boolean;
  }

  /** Bounds a number, the characters of text or the items of an array. */
  export interface Bounds {
    min?: number | bigint;
    max?: number | bigint;
  }

  export interface TextOptions extends Bounds {
    /** Must be found in the text; anchor it to match the whole. */
    pattern?: RegExp | string;
  }

  export interface RefOptions {
    /** What deleting the other row does to this one. The default, `restrict`, refuses with 409. */
    onDelete?: "restrict" | "cascade" | "set null";
    /** The relation's name from this table. */
    as?: string;
    /** The relation's name from the other table. */
    inverse?: string;
  }

  /** Refuses a key that `Known` lacks, which inference alone would let through. */
  type Only<Given, Known> = Given & Record<Exclude<keyof Given, keyof Known>, never>;

  type Maker<Out, In = Out, Own = unknown> = <const O = unknown>(
    options?: Only<O, FieldOptions<In> & Own> & FieldOptions<In> & Own,
  ) => Field<Out, In, NoInfer<O>>;

  type Fields = Record<string, Field>;
  type Flat<T> = { [K in keyof T]: T[K] } & {};
  type Part<F extends Field, Name extends "out" | "in" | "options"> = F[typeof shape][Name];
  type Has<F extends Field, Options> = Part<F, "options"> extends Options ? true : false;
  type Null<F extends Field> =
    Has<F, { required: true } | { auto: string } | { key: true }> extends true ? never : null;
  type Writable<F extends Fields> = {
    [K in keyof F]: Has<F[K], { readOnly: true } | { auto: string }> extends true ? never : K;
  }[keyof F];
  type Needed<F extends Fields> = {
    [K in keyof F]: Has<F[K], { default: unknown } | { key: true }> extends true
      ? never
      : Has<F[K], { required: true }> extends true
        ? K
        : never;
  }[keyof F];
  type Given<F extends Fields> = { [K in Writable<F>]: Part<F[K], "in"> | Null<F[K]> };
  type Stored<F extends Fields> = Flat<{ -readonly [K in keyof F]: Part<F[K], "out"> | Null<F[K]> }>;
  type New<F extends Fields> = Flat<Partial<Given<F>> & Pick<Given<F>, Needed<F> & Writable<F>>>;

  /** A stored row of a table: `Row<typeof Todos>`. */
  export type Row<T> = T extends Table<infer R, any> ? R : never;
  /** What a table's `insert` takes: `Insert<typeof Todos>`. */
  export type Insert<T> = T extends Table<any, infer I> ? I : never;

  type ValueCode = "REQUIRED" | "TYPE" | "FORMAT" | "ENUM" | "PATTERN" | "UNKNOWN_FIELD" | "READ_ONLY";
  type BoundCode = "MIN_LENGTH" | "MAX_LENGTH" | "MIN_VALUE" | "MAX_VALUE";
  type ConstraintCode = "UNIQUE" | "REFERENCE";

  export interface FieldError {
    /** Its path in the input, such as `title` or `[2].tags[0]`. */
    field: string;
    code: ValueCode | BoundCode | ConstraintCode;
    message: string;
  }

  export interface Definition<F extends Fields = Fields> {
    readonly name: string;
    readonly fields: F;
    /** Checks a new row without asking the database. */
    validate(row: unknown): { valid: boolean; errors: FieldError[] };
  }

  type IdOptions = FieldOptions<string | number> & { format?: IdFormat };
  type IdValue<O> = O extends { format: "serial" } ? number : string;
  type ArrayOptions<Item> = FieldOptions<readonly Item[]> & Bounds;

  export const schema: {
    /** The primary key, made for a row that gives none. A ULID unless `format` is given. */
    id<const O extends IdOptions = Record<never, never>>(
      options?: Only<O, IdOptions>,
    ): NoInfer<Field<IdValue<O>, IdValue<O> | string, O & { key: true }>>;
    string: Maker<string, string, TextOptions>;
    email: Maker<string, string, TextOptions>;
    /** An http or https URL. */
    url: Maker<string, string, TextOptions>;
    phone: Maker<string, string, TextOptions>;
    enum<const V extends string, const O extends FieldOptions<V> = Record<never, never>>(
      values: readonly V[],
      options?: Only<O, FieldOptions<V>>,
    ): NoInfer<Field<V, V, O>>;
    /** 64 bits. A value past 2^53 reads as a BigInt. */
    integer: Maker<number, number | bigint, Bounds>;
    number: Maker<number, number, Bounds>;
    /** Rounded to `scale` places, 2 unless given. Write it as text to keep every digit. */
    decimal: Maker<number, number | bigint | string, Bounds & { scale?: number }>;
    boolean: Maker<boolean>;
    /** Reads as `2026-01-31`. */
    date: Maker<string, string | Date>;
    /** Reads as ISO 8601. With `auto`, Basil sets it on insert (`create`) or on every write (`update`). */
    datetime: Maker<string, string | Date, { auto?: "create" | "update" }>;
    /** A JSON object. */
    object: Maker<Record<string, any>, object>;
    /** A list of a field, of a type given by name, or of any JSON. */
    array: (<Out, In, const O extends ArrayOptions<In> = Record<never, never>>(
      of: Field<Out, In>,
      options?: Only<O, ArrayOptions<In>>,
    ) => NoInfer<Field<Out[], readonly In[], O>>) &
      (<const O extends ArrayOptions<unknown> = Record<never, never>>(
        of: string,
        options?: Only<O, ArrayOptions<unknown>>,
      ) => NoInfer<Field<any[], readonly unknown[], O>>) &
      Maker<any[], readonly unknown[], Bounds>;
    /** A foreign key, of the same type as the other table's key. */
    ref<const O extends FieldOptions<Key> & RefOptions = Record<never, never>>(
      table: string | { name: string },
      options?: Only<O, FieldOptions<Key> & RefOptions>,
    ): NoInfer<Field<string | number, Key, O>>;

    /** Names a set of fields. */
    define<F extends Fields>(name: string, fields: F): Definition<F>;
    /** Declares a table, and adds what the database lacks of it. Call it at the top level of a module. */
    table<F extends Fields>(
      definition: Definition<F>,
      database: typeof db,
      name: string,
      options?: Record<string, never>,
    ): Table<Stored<F>, New<F>>;
  };

  // Conditions

  export interface Comparison<Value> {
    readonly [shape]: { compares: Value };
  }

  export interface Group<Member> {
    readonly [shape]: { members: Member };
  }

  export interface Exists {
    readonly [shape]: "exists";
  }

  export interface Outer {
    readonly [shape]: "outer";
  }

  /** Text is converted to the column's type, so a value may come straight from a URL. */
  type Operand<V> = V | null | Outer | (V extends number ? string | bigint : V extends string ? never : string);

  /** What may stand beside a column. A bare value means equal, and null means IS NULL. */
  export type Test<V> = Operand<V> | (string extends V ? Date : never) | Comparison<unknown> | Group<Test<V>>;

  /** Every key must hold. A key is a column, or a path into a JSON column such as `meta->>lang`. */
  export type Condition<R = AnyRow> =
    | { [K in keyof R | `${keyof R & string}->${string}`]?: Test<K extends keyof R ? R[K] : unknown> }
    | Group<Condition<R>>
    | Exists;

  type Compare<Value = NonNullable<unknown> | null> = (value: Value) => Comparison<Value>;
  type Search = (query: string, options?: { language?: string }) => Comparison<string>;
  type Connective = <M = any>(...members: NoInfer<M[] | [readonly M[]]>) => Group<M>;

  /** Makes operators, under their PostgREST names. Plain data is never one. */
  export const op: {
    eq: Compare;
    neq: Compare;
    gt: Compare;
    gte: Compare;
    lt: Compare;
    lte: Compare;
    /** Like `neq`, but NULL differs from every value. */
    isdistinct: Compare;
    in: Compare<readonly unknown[]>;
    is: Compare<boolean | null>;
    /** `*` stands for any text. Minds case. */
    like: Compare<string>;
    /** `*` stands for any text. Ignores case. */
    ilike: Compare<string>;
    /** A regular expression, as text. Minds case. */
    match: Compare<string>;
    /** A regular expression, as text. Ignores case. */
    imatch: Compare<string>;
    /** Contains. */
    cs: Compare;
    /** Is contained in. */
    cd: Compare;
    /** Overlaps. */
    ov: Compare;
    /** A range is strictly left of another. */
    sl: Compare<string>;
    /** A range is strictly right of another. */
    sr: Compare<string>;
    /** A range does not extend to the left of another. */
    nxl: Compare<string>;
    /** A range does not extend to the right of another. */
    nxr: Compare<string>;
    /** A range is adjacent to another. */
    adj: Compare<string>;
    /** Text search, with the query read as by `to_tsquery`. */
    fts: Search;
    /** Text search for all of the words. */
    plfts: Search;
    /** Text search for a phrase. */
    phfts: Search;
    /** Text search, with the query read as a search box's. */
    wfts: Search;

    /** Joins conditions, or tests of one column. Takes them one by one or as an array. */
    and: Connective;
    /** Joins conditions, or tests of one column. Takes them one by one or as an array. */
    or: Connective;
    not<M = any>(inner: NoInfer<M>): Group<M>;
    /** Holds when the other table has a matching row. */
    exists<R = AnyRow>(table: string | Table<R, any>, where: NoInfer<Condition<R>>): Exists;
    /** Inside `op.exists`, a column of the row that is being tested. */
    outer(column: string): Outer;
  };

  // Tables

  type AnyRow = Record<string, any>;
  type Key = string | number | bigint;
  type Column<R> = keyof R & string;

  /** A key of several columns is an array in the key's order. */
  export type Id = Key | readonly Key[];

  /** `select` and `order` are in PostgREST's spelling, and are checked when they run. */
  export interface RowOptions {
    select?: string | readonly string[];
    order?: string | readonly string[];
  }

  export interface PageOptions extends RowOptions {
    /** At most `pagination.max`; 0 gives every row. */
    limit?: number;
    offset?: number;
    /** False lifts the cap, and ignores the request's `limit` and `offset`. */
    paginate?: boolean;
  }

  type Whole<Options> = Options & { select?: undefined };

  /** Calls are synchronous and atomic. An invalid write throws an `ApiError` and changes nothing. */
  export interface Table<R = AnyRow, I = Partial<R>> {
    readonly name: string;

    /** A page of rows. The request's `limit` and `offset` apply unless the options give their own. */
    all(options?: Whole<PageOptions>): R[];
    all(options: PageOptions): AnyRow[];
    /** A page of the matching rows. */
    where(where: Condition<R>, options?: Whole<PageOptions>): R[];
    where(where: Condition<R>, options: PageOptions): AnyRow[];
    /** The page that the request's parameters choose, within `where`. Its `select` may reshape the rows. */
    query(req: Request, options?: { where?: Condition<R>; paginate?: boolean }): Partial<R>[];
    find(id: Id, options?: Whole<RowOptions>): R | null;
    find(id: Id, options: RowOptions): AnyRow | null;
    /** The first matching row. */
    findBy(where: Condition<R>, options?: Whole<RowOptions>): R | null;
    findBy(where: Condition<R>, options: RowOptions): AnyRow | null;

    count(...where: [] | [Condition<R>]): number;
    exists(...where: [] | [Condition<R>]): boolean;
    /** Null when no row has a value, as are `avg`, `min` and `max`. */
    sum(column: Column<R>, ...where: [] | [Condition<R>]): number | null;
    avg(column: Column<R>, ...where: [] | [Condition<R>]): number | null;
    min<K extends Column<R>>(column: K, ...where: [] | [Condition<R>]): R[K] | null;
    max<K extends Column<R>>(column: K, ...where: [] | [Condition<R>]): R[K] | null;

    /** Gives what was stored. */
    insert(row: I): R;
    insert(rows: readonly I[]): R[];
    /** Inserts, or changes the row that has the same `onConflict` columns: the primary key unless given. */
    upsert(row: I, options?: { onConflict?: Column<R> | readonly Column<R>[] }): R;
    upsert(rows: readonly I[], options?: { onConflict?: Column<R> | readonly Column<R>[] }): R[];
    /** Checks only the given fields. Null when there is no such row. */
    update(id: Id, changes: Partial<I>): R | null;
    delete(id: Id): { affected: number };
  }

  /** An array for `?` placeholders, or an object for `:name`. */
  type Values = readonly unknown[] | Record<string, unknown>;

  export const db: {
    /** Binds a table or view that exists. `fields` adds validation to its columns. */
    table<R = AnyRow>(
      name: string,
      options?: { fields?: Record<string, Omit<FieldOptions<unknown>, "unique" | "index"> & TextOptions> },
    ): Table<R>;
    /** Gives every row of the SQL. Values are always bound. */
    query<R = AnyRow>(sql: TemplateStringsArray, ...values: unknown[]): R[];
    query<R = AnyRow>(sql: string, values?: Values): R[];
    /** Runs SQL without validation. Values are always bound; without any it may be several statements. */
    execute(sql: TemplateStringsArray, ...values: unknown[]): { affected: number };
    execute(sql: string, values?: Values): { affected: number };
    /** Every call inside joins it, a throw rolls it back, and nesting makes a savepoint. Await it if `work` is async. */
    transaction<T>(work: () => T): T;
  };
}

/** Writes to Basil's log, with the file and line. */
interface Console {
  log(...values: unknown[]): void;
  info(...values: unknown[]): void;
  dir(...values: unknown[]): void;
  table(...values: unknown[]): void;
  group(...values: unknown[]): void;
  groupEnd(): void;
  debug(...values: unknown[]): void;
  trace(...values: unknown[]): void;
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
  assert(holds: unknown, ...values: unknown[]): void;
  time(label?: string): void;
  timeEnd(label?: string): void;
}

declare var console: Console;
