import OpenAI from "openai";

export default async (mock) => {
  const openai = new OpenAI({ apiKey: "key", baseURL: mock });
  const stream = await openai.chat.completions.create({ model: "any", messages: [], stream: true });
  return Array.fromAsync(stream, (chunk) => chunk.choices[0].delta.content);
};
