#pragma once

#include <string>

#include "client/cli/views/table.h"
#include "proto/keys.h"
#include "wolff/v1/job.pb.h"

namespace wolff::cli {

bool IsFinal(v1::State state);
std::string StateName(v1::State state);
Table::Cell StateCell(v1::State state);

// "64x64".
std::string FormatSize(const google::protobuf::RepeatedField<int64_t>& sides);

// In local time, to the minute; empty if it is not set.
std::string FormatTime(const google::protobuf::Timestamp& time);

// As DescribeSettings, or a remark if the server sent none.
std::string DescribeSystem(const ShownSettings& settings);

// "42%, 3/16 runs, 12 s left", and why the job waits, if it does.
std::string DescribeProgress(const v1::Job& job);

// "Job ID (name): running".
std::string JobHeading(const v1::Job& job);

std::string JobDetails(const v1::Job& job);
std::string JobTable(const google::protobuf::RepeatedPtrField<v1::Job>& jobs, bool with_owner);

}  // namespace wolff::cli
