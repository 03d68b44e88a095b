// Conditions and the operators of `op`.

declare module "basil" {
  export interface Comparison<Value> {
    readonly [shape]: { compares: Value };
  }

  export interface Group<Member> {
    readonly [shape]: { members: Member };
  }

  export interface Exists {
    readonly [shape]: "exists";
  }

  export interface ColumnValue {
    readonly [shape]: "column";
  }

  /** Text is converted to the column's type, so a value may come straight from a URL. */
  type Operand<V> =
    V | null | ColumnValue | CallerValue | (V extends number ? string | bigint : V extends string ? never : string);

  /** What may stand beside a column. A bare value means equal, and null means IS NULL. */
  export type Test<V> = Operand<V> | (string extends V ? Date : never) | Comparison<unknown> | Group<Test<V>>;

  /** Every key must hold. A key is a column, or a path into a JSON column such as `meta->>lang`. */
  export type Condition<R = AnyRow> =
    | { [K in keyof R | `${keyof R & string}->${string}`]?: Test<K extends keyof R ? R[K] : unknown> }
    | Group<Condition<R>>
    | Exists
    | CallerTest;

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
    in: Compare<readonly unknown[] | CallerValue>;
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
    outer(column: string): ColumnValue;
    /** Another column of the same row, in place of a value. */
    column(name: string): ColumnValue;
  };
}
