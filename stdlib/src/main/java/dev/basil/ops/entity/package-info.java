/** Tables and resources that admins define while the site runs. A definition is JSON, and becomes what a module would declare. */
@NullMarked
package dev.basil.ops.entity;

import org.jspecify.annotations.NullMarked;
