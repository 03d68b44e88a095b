/**
 * The protocols that clients speak, one to a package. They do not depend on each other, and they reach rows only
 * through {@link dev.basil.engine.service.ResourceService}.
 */
@NullMarked
package dev.basil.api;

import org.jspecify.annotations.NullMarked;
