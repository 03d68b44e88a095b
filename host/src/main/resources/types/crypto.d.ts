// Web Crypto.

declare namespace Basil {
  type Hash = string | { name: string };
  type KeyFormat = "raw" | "spki" | "pkcs8" | "jwk";
  type RsaName = "RSASSA-PKCS1-v1_5" | "RSA-PSS" | "RSA-OAEP";
  type PairName = RsaName | "ECDSA" | "ECDH" | "Ed25519" | "X25519";
  type SecretName = "HMAC" | "AES-GCM" | "AES-CBC" | "AES-CTR" | "AES-KW";

  /** An algorithm's name, with those of the parameters that it takes. */
  type Algorithm<Name extends string = string> =
    | Name
    | {
        name: Name;
        hash?: Hash;
        namedCurve?: string;
        modulusLength?: number;
        publicExponent?: Uint8Array;
        length?: number;
        saltLength?: number;
        label?: Bytes;
        iv?: Bytes;
        additionalData?: Bytes;
        tagLength?: number;
        counter?: Bytes;
        salt?: Bytes;
        info?: Bytes;
        iterations?: number;
        public?: CryptoKey;
      };
}

type KeyUsage = "encrypt" | "decrypt" | "sign" | "verify" | "deriveKey" | "deriveBits" | "wrapKey" | "unwrapKey";

interface JsonWebKey extends Partial<Record<"kty" | "alg" | "use" | "crv" | "k" | "x" | "y" | "d", string>> {
  n?: string;
  e?: string;
  p?: string;
  q?: string;
  dp?: string;
  dq?: string;
  qi?: string;
  key_ops?: string[];
  ext?: boolean;
}

interface CryptoKeyPair {
  publicKey: CryptoKey;
  privateKey: CryptoKey;
}

declare class CryptoKey {
  private constructor();
  readonly type: "secret" | "public" | "private";
  readonly extractable: boolean;
  readonly usages: KeyUsage[];
  readonly algorithm: { name: string; [parameter: string]: any };
}

declare class SubtleCrypto {
  digest(hash: Basil.Hash, data: Basil.Bytes): Promise<ArrayBuffer>;
  generateKey(
    algorithm: Basil.Algorithm<Basil.PairName>,
    extractable: boolean,
    usages: readonly KeyUsage[],
  ): Promise<CryptoKeyPair>;
  generateKey(
    algorithm: Basil.Algorithm<Basil.SecretName>,
    extractable: boolean,
    usages: readonly KeyUsage[],
  ): Promise<CryptoKey>;
  generateKey(
    algorithm: Basil.Algorithm,
    extractable: boolean,
    usages: readonly KeyUsage[],
  ): Promise<CryptoKey | CryptoKeyPair>;
  importKey(
    format: Basil.KeyFormat,
    key: Basil.Bytes | JsonWebKey,
    algorithm: Basil.Algorithm,
    extractable: boolean,
    usages: readonly KeyUsage[],
  ): Promise<CryptoKey>;
  exportKey(format: "jwk", key: CryptoKey): Promise<JsonWebKey>;
  exportKey(format: "raw" | "spki" | "pkcs8", key: CryptoKey): Promise<ArrayBuffer>;
  sign(algorithm: Basil.Algorithm, key: CryptoKey, data: Basil.Bytes): Promise<ArrayBuffer>;
  /** For an HMAC, it takes as long wherever the signature differs. */
  verify(algorithm: Basil.Algorithm, key: CryptoKey, signature: Basil.Bytes, data: Basil.Bytes): Promise<boolean>;
  encrypt(algorithm: Basil.Algorithm, key: CryptoKey, data: Basil.Bytes): Promise<ArrayBuffer>;
  decrypt(algorithm: Basil.Algorithm, key: CryptoKey, data: Basil.Bytes): Promise<ArrayBuffer>;
  deriveBits(algorithm: Basil.Algorithm, key: CryptoKey, bits?: number | null): Promise<ArrayBuffer>;
  deriveKey(
    algorithm: Basil.Algorithm,
    key: CryptoKey,
    wanted: Basil.Algorithm,
    extractable: boolean,
    usages: readonly KeyUsage[],
  ): Promise<CryptoKey>;
  wrapKey(
    format: Basil.KeyFormat,
    key: CryptoKey,
    wrappingKey: CryptoKey,
    algorithm: Basil.Algorithm,
  ): Promise<ArrayBuffer>;
  unwrapKey(
    format: Basil.KeyFormat,
    wrapped: Basil.Bytes,
    unwrappingKey: CryptoKey,
    algorithm: Basil.Algorithm,
    wanted: Basil.Algorithm,
    extractable: boolean,
    usages: readonly KeyUsage[],
  ): Promise<CryptoKey>;
}

declare class Crypto {
  readonly subtle: SubtleCrypto;
  randomUUID(): string;
  getRandomValues<T extends ArrayBufferView>(integers: T): T;
}

declare var crypto: Crypto;
