import { createClient } from "@supabase/supabase-js";

export default async (mock) => [(await createClient(mock, "key").from("herbs").select("name")).data.request];
