/** The routes under {@code /api/_admin}, with which admins manage a running site. */
@NullMarked
package dev.basil.api.admin;

import org.jspecify.annotations.NullMarked;
