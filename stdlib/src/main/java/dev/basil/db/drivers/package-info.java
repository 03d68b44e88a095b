/**
 * Chooses the driver for a database URL. A new kind of database is a package beside this one, and one entry in {@link
 * dev.basil.db.drivers.Drivers}.
 */
@NullMarked
package dev.basil.db.drivers;

import org.jspecify.annotations.NullMarked;
