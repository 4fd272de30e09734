#pragma once

#include "tartini/io/job.hpp"
#include "tartini/parallel/partition.hpp"

/// What a job will need.
namespace tartini::cli {

/// The bytes of memory of the rank that needs most.
double memory_per_rank(const io::Job& job, const plan::Partition& partition);

/// The bytes in the run's folder at their largest.
double disk_space(const io::Job& job);

/// The wall time of the evolution. It times the real equations, for a few hundred of the job's
/// triples, on this machine.
double wall_seconds(const io::Job& job, const plan::Partition& partition);

/// The most that the root should take to build the results, while the other ranks wait.
double results_seconds(const io::Job& job);
/// The same when so many ranks share the rows of a survey.
double results_seconds(const io::Job& job, int ranks);

/// Throws InputError if the job does not fit into the memory that this machine, Slurm, the control
/// groups and ulimit allow, or into the free space.
void require_room(const io::Job& job, const plan::Partition& partition, int ranks_on_node,
                  double free_bytes);
/// The same from the input alone, before a set-up that may take minutes. It counts too little.
void require_room_at_a_glance(const io::Settings& settings, int ranks, int ranks_on_node,
                              double free_bytes);

}  // namespace tartini::cli
