// The topics that the two nodes share, and conversions to and from their messages.
#ifndef EXAMPLES_ROS_MESSAGES_H
#define EXAMPLES_ROS_MESSAGES_H

#include <geometry_msgs/Vector3Stamped.h>
#include <nav_msgs/Odometry.h>

#include "examples/quadcopter/controller.h"

// All are in the world's frame, and latched, so that the nodes may start in any order.
constexpr char kOdometryTopic[] = "odometry";  // nav_msgs/Odometry
constexpr char kTargetTopic[] = "target";      // nav_msgs/Odometry
constexpr char kForceTopic[] = "force";        // geometry_msgs/Vector3Stamped, stamped as the odometry that it answers
constexpr bool kLatched = true;

template <typename Xyz>
void Read(const Xyz &from, real to[3]) {
  to[0] = from.x;
  to[1] = from.y;
  to[2] = from.z;
}

template <typename Xyz>
void Write(const real from[3], Xyz &to) {
  to.x = from[0];
  to.y = from[1];
  to.z = from[2];
}

inline motion ToMotion(const nav_msgs::Odometry &message) {
  motion result;
  Read(message.pose.pose.position, result.position);
  Read(message.twist.twist.linear, result.velocity);
  return result;
}

inline nav_msgs::Odometry ToMessage(const motion &state, const ros::Time &stamp) {
  nav_msgs::Odometry message;
  message.header.stamp = stamp;
  message.header.frame_id = message.child_frame_id = "world";
  message.pose.pose.orientation.w = 1;
  Write(state.position, message.pose.pose.position);
  Write(state.velocity, message.twist.twist.linear);
  return message;
}

#endif
