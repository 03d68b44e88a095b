import { api, env } from "basil";

export const get = api.public(async () => (await fetch(String(env.UPSTREAM))).json());
