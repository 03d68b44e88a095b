/** Describes a loaded site to tools: as OpenAPI, with Swagger UI to browse it, and as TypeScript. */
@NullMarked
package dev.basil.api.describe;

import org.jspecify.annotations.NullMarked;
