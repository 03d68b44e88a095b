import { generateKeyPair, jwtVerify, SignJWT } from "jose";

export default async () => {
  const { publicKey, privateKey } = await generateKeyPair("RS256");
  const token = await new SignJWT({ sub: "ann" }).setProtectedHeader({ alg: "RS256" }).sign(privateKey);
  return (await jwtVerify(token, publicKey)).payload;
};
