// What `api.describe` takes, and the request that follows from it.

declare module "basil" {
  type Described = Table<any, any> | Definition<any> | Fields;

  export interface Description<Body = Described, Query = Described> {
    summary?: string;
    description?: string;
    /** Checked before the handler runs. A PATCH is checked only in the fields that it gives. */
    body?: Body;
    /** Checked, and converted from text. Other parameters are let through. */
    query?: Query;
    /** Documented, and not checked. `[shape]` is a list. */
    returns?: Described | readonly [Described];
  }

  type Present<F extends Fields> = {
    [K in keyof F]: Has<F[K], { required: true } | { default: unknown }> extends true ? K : never;
  }[keyof F];

  /** `Blank` is what a field that is not required may hold beside a value. */
  type Checked<F extends Fields, Blank> = Flat<
    { [K in Extract<Writable<F>, Present<F>>]: Part<F[K], "out"> | (Null<F[K]> & Blank) } & {
      [K in Exclude<Writable<F>, Present<F>>]?: Part<F[K], "out"> | (Null<F[K]> & Blank);
    }
  >;

  type Input<Shape, Blank, Otherwise> =
    Shape extends Table<any, infer I>
      ? I
      : Shape extends Definition<infer F>
        ? Checked<F, Blank>
        : Shape extends Fields
          ? Checked<Shape, Blank>
          : Otherwise;

  export interface DescribedRequest<Caller extends User | null, Body, Query>
    extends Omit<Request<Caller>, "body" | "query"> {
    body: Input<Body, null, any>;
    query: Input<Query, never, unknown> & Request["query"];
  }
}
