/**
 * Declared fields, their validation and their ids.
 * A definition arrives as JSON, so it does not matter whether a script or an API call made it.
 */
@NullMarked
package dev.basil.schema.field;

import org.jspecify.annotations.NullMarked;
