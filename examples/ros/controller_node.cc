// The quadcopter's controller as a ROS node. It answers each odometry message with a force.
#include <ros/ros.h>

#include <optional>

#include "examples/quadcopter/controller.h"
#include "examples/ros/messages.h"

namespace {

class ControllerNode {
 public:
  ControllerNode() { controller_init(&pilot_); }

 private:
  void OnTarget(const nav_msgs::Odometry &message) { target_ = ToMotion(message); }

  void OnOdometry(const nav_msgs::Odometry &message) {
    const motion measured = ToMotion(message);
    if (!target_) target_ = motion{{measured.position[0], measured.position[1], measured.position[2]}, {}};

    const quadcopter_status status = controller_step(&pilot_, &measured, &*target_);
    if (status != QUADCOPTER_SOLVED) ROS_ERROR("Hovering, since a solve ended as %s", quadcopter_status_name(status));

    geometry_msgs::Vector3Stamped force;
    force.header = message.header;
    Write(pilot_.force, force.vector);
    forces_.publish(force);
  }

  controller pilot_;
  std::optional<motion> target_;  // until one arrives, the vehicle holds its first position
  ros::NodeHandle node_;
  ros::Publisher forces_ = node_.advertise<geometry_msgs::Vector3Stamped>(kForceTopic, 1, kLatched);
  ros::Subscriber targets_ =
      node_.subscribe(kTargetTopic, 1, &ControllerNode::OnTarget, this, ros::TransportHints().tcpNoDelay());
  ros::Subscriber odometry_ =
      node_.subscribe(kOdometryTopic, 1, &ControllerNode::OnOdometry, this, ros::TransportHints().tcpNoDelay());
};

}  // namespace

int main(int argc, char **argv) {
  ros::init(argc, argv, "controller");
  ControllerNode node;
  ros::spin();
  return 0;
}
