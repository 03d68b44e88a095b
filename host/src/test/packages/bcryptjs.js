import bcrypt from "bcryptjs";

export default async () => {
  const hash = await bcrypt.hash("secret", 4);
  return [bcrypt.compareSync("secret", hash), await bcrypt.compare("wrong", hash)];
};
