import { Resend } from "resend";

export default async (mock) => {
  const { data } = await new Resend("re_key", { baseUrl: mock }).emails.send({ to: "ann@example.com", text: "Hi" });
  return [data.request.split(" ").slice(0, 4).join(" "), JSON.parse(data.request.split(" ")[4]).text];
};
