/**
 * Runs the modules of {@code sites/jobs} on their schedules.
 */
@NullMarked
package dev.basil.runtime.jobs;

import org.jspecify.annotations.NullMarked;
