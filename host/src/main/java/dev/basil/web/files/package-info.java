/** Serves static files, with ranges, ETags and precompressed copies. */
@NullMarked
package dev.basil.web.files;

import org.jspecify.annotations.NullMarked;
