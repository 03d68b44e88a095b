import { createHmac } from "node:crypto";
import Stripe from "stripe";

export default async (mock) => {
  const stripe = new Stripe("sk_test", { host: "127.0.0.1", port: new URL(mock).port, protocol: "http" });
  const { request } = await stripe.customers.create({ name: "Ann" });
  const [body, time] = ['{"id":"evt_1"}', Math.floor(Date.now() / 1000)];
  const header = `t=${time},v1=${createHmac("sha256", "whsec").update(`${time}.${body}`).digest("hex")}`;
  const check = (secret) => stripe.webhooks.constructEventAsync(body, header, secret);
  const { id } = stripe.webhooks.constructEvent(body, header, "whsec");
  return [request, id, (await check("whsec")).id, await check("other").catch((error) => error.type)];
};
