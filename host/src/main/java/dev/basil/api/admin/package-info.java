/**
 * The routes under {@code /api/_admin}, by which admins look after a running site.
 */
@NullMarked
package dev.basil.api.admin;

import org.jspecify.annotations.NullMarked;
