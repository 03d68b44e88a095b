import ky from "ky";

export default async (mock) => [(await ky.put(`${mock}/k`, { json: { n: 1 } }).json()).request];
