import axios from "axios";

export default async (mock) => [(await axios.post(`${mock}/a`, { n: 1 }, { params: { q: 2 } })).data.request];
