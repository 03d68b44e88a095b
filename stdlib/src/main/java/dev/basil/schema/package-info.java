/**
 * The structure of data: what the database holds ({@code catalog}) and the fields that a site declares ({@code
 * field}).
 */
@NullMarked
package dev.basil.schema;

import org.jspecify.annotations.NullMarked;
