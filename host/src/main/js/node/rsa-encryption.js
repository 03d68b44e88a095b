import { fromHost, toBytes } from "../bytes.js";
import { host } from "../host.js";
import { Buffer, bytesOf } from "./buffer.js";
import { coded } from "./conventions.js";
import { hashOf } from "./hashes.js";
import { createPrivateKey, createPublicKey, materialOf } from "./keys.js";
import { constants } from "./signatures.js";

/** @type {(operation: "encrypt" | "decrypt", options: any, der: string | undefined, data: unknown) => Uint8Array} */
function oaep(operation, { padding = constants.RSA_PKCS1_OAEP_PADDING, oaepHash = "sha1", oaepLabel = "" }, der, data) {
  if (padding !== constants.RSA_PKCS1_OAEP_PADDING)
    throw new TypeError("RSA encryption has only RSA_PKCS1_OAEP_PADDING");
  const algorithm = {
    name: "RSA-OAEP",
    hash: { name: hashOf(oaepHash) },
    label: Buffer.from(oaepLabel).toString("hex"),
  };
  const apply = () => host.subtle(operation, JSON.stringify(algorithm), toBytes(der ?? ""), bytesOf(data));
  return Buffer.from(fromHost(coded("ERR_CRYPTO_OPERATION_FAILED", apply)));
}

/** @type {(key: unknown, data: unknown) => Uint8Array} */
export const publicEncrypt = (key, data) => oaep("encrypt", key, materialOf(createPublicKey(key)).spki, data);

/** @type {(key: unknown, data: unknown) => Uint8Array} */
export const privateDecrypt = (key, data) => oaep("decrypt", key, materialOf(createPrivateKey(key)).pkcs8, data);
