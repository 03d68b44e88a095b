/**
 * Declared fields, their validation and their generated ids. Definitions are read from JSON, so scripts and API calls
 * create them in the same way.
 */
@NullMarked
package dev.basil.schema.field;

import org.jspecify.annotations.NullMarked;
