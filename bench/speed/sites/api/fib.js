import { api } from "basil";

/** @type {(n: number) => number} */
const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2));

export const get = api.public((req) => ({ fib: fib(Number(req.query.n)) }));
