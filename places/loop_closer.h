#pragma once

#include "haltere/places/atlas.h"
#include "haltere/places/support.h"

namespace haltere {

/// What one camera sees at one frame.
struct CameraStep {
  CameraCalibration sensor;  ///< Where it was at its exposure, from the IMU at the frame's instant.
  Pose T_odom_cam;
  ImagePtr image;
  /// Those that no camera before it sees. Empty between the back end's solves.
  std::vector<ViewedPoint> points = {};
};

/// What the odometry knows at one frame.
struct OdometryStep {
  TimeNs t_ns = 0;
  Pose T_odom_cam;  ///< Of the first camera, which stands for the rig.
  /// Since the previous step, as in UncertainPlacement.
  Vec3 variances = Vec3::Zero();
  /// Of the position and the yaw in the odometry's own frame, by its covariance.
  Vec2 pose_variances = Vec2::Zero();
  /// How a solve has just moved, rotated and scaled the odometry's recent past, about the camera.
  Placement revision;
  double scale_sigma = 1;
  TimeNs memory_ns = 0;  ///< How far back the odometry's own poses reach.
  bool restarted = false;
  std::vector<CameraStep> cameras = {};
  /// At a solve, the IMU's pose at each place that the back end estimates.
  std::map<std::size_t, Pose> kept_poses = {};
};

/// An old place that one camera has found in its image.
struct Revisit {
  std::size_t place;
  UncertainPose T_place_cam;
  Pose T_imu_cam;
};

/// A recognition that had moved the rig, and that a rival has replaced.
struct UndoneMatch {
  TimeNs made_ns;
  TimeNs undone_ns;
  double error_m;
};

/// The part of a run since its start, its latest restart or its latest jump in the map.
struct Stretch {
  int number = 0;
  std::size_t first_place = 0;  ///< Only matches tie the earlier places to it.
};

/// Keeps the transform from the odometry's frame to the map's. It makes a place of each new view,
/// holds the pose to the old places that are in view, and ties those to each other.
class LoopCloser {
 public:
  /// Without `extend`, it only finds itself among the given places. With `follows_odometry`, the
  /// back end closes the loops, for as long as it has made all places and none is found far off.
  LoopCloser(const PlaceMap& given, bool extend, bool free_scale, bool follows_odometry);

  /// Returns the loops that this frame closes.
  std::vector<Loop> Follow(const OdometryStep& step);

  Placement T_map_odom() const { return T_map_view_.mean * Placement{-p_odom_view_}; }
  /// The place that the pose graph holds the pose to. Empty while the map's frame is the
  /// odometry's.
  std::optional<std::size_t> CorrectingPlace() const;
  /// Those of the view, relative to that place, as in UncertainPlacement.
  const Vec3& variances_from_place() const { return T_map_view_.variances; }
  /// False until it is found in a given map, and for a short search after a restart.
  bool IsLocated() const { return !is_outside_map_ && t_ns_ >= withheld_until_ns_; }

  /// Where the odometry's frame now is from a place, and so in the map after any later loops.
  std::optional<PlaceLink> LinkOfOdometry() const;
  const Stretch& stretch() const { return stretch_; }
  /// Those of the latest frame.
  const std::vector<Revisit>& revisits() const { return revisits_; }
  const Atlas& atlas() const { return atlas_; }
  std::vector<Loop> Loops() const;
  const std::vector<UndoneMatch>& undone_matches() const { return undone_matches_; }

 private:
  /// A recognition that later frames have yet to confirm.
  struct Suspicion {
    PlaceLink link;
    int camera = 0;
    int confirmations = 0;
  };
  /// The latest recognition that moved the rig far, with all that it takes to undo it.
  struct Jump {
    TimeNs t_ns;
    std::size_t places;  ///< This and the next two are counts before it.
    std::size_t edges;
    std::size_t loops;
    std::size_t first_in_frame;
    bool was_outside_map;
    std::optional<PlaceLink> anchor;  ///< The one before it, carried on by the odometry.
    Support support = {};
  };
  /// A recognition that contradicts that jump.
  struct Rival {
    PlaceLink link;
    int camera = 0;  ///< It alone follows the rival.
    Support support = {};
  };
  /// What belongs to one camera.
  struct CameraState {
    std::optional<Pyramid> pyramid;
    std::optional<PlaceLink> newest;  ///< From the newest place that it made.
    TimeNs next_query_ns = 0;
  };

  void Advance(const OdometryStep& step);
  /// The pose graph then places the odometry in the map.
  void BeginStretch();
  /// Moves the origin of the view, which all links end in, as from one camera to another.
  void MoveView(const UncertainPlacement& T_old_new);
  std::vector<Loop> Look(int camera, const CameraStep& step);
  bool IsOld(std::size_t place) const;
  bool IsInFrame(std::size_t place) const { return place >= first_in_frame_; }
  std::vector<PlaceObservation> ObserveNear(const Placement& T_map_view, const PlaceView& view,
                                            const Atlas::Filter& wanted) const;
  void Suspect(int camera, const PlaceView& view);
  std::vector<PlaceObservation> Confirm(const PlaceView& view);
  bool AgreesWithOdometry(const PlaceLink& link, const std::optional<PlaceLink>& anchor) const;
  void NoteJump(const PlaceObservation& observation);
  void Weigh(const Placement& T_map_view, const PlaceView& view,
             const std::vector<PlaceObservation>& observations, Support& support) const;
  /// Replaces the observations by the rival's if that wins.
  void FollowRival(const PlaceView& view, std::vector<PlaceObservation>& observations);
  void UndoJump(Jump& jump, const PlaceObservation& instead);
  void JoinFrames(const PlaceObservation& observation);
  std::vector<Loop> Hold(const std::vector<PlaceObservation>& observations, const PlaceView& view);
  void ConsiderAsPlace(int camera, const PlaceView& view,
                       const std::vector<PlaceObservation>& observations);

  Atlas atlas_;
  bool extend_;
  bool follows_odometry_;
  Stretch stretch_;
  std::vector<Revisit> revisits_;
  std::vector<CameraState> cameras_;
  TimeNs t_ns_ = 0;
  TimeNs memory_ns_ = 0;
  TimeNs next_look_ns_ = 0;

  TimeNs withheld_until_ns_ = 0;
  Vec3 p_odom_view_ = Vec3::Zero();
  Vec2 pose_variances_ = Vec2::Zero();  ///< The latest step's.
  /// Its variances are relative to the place of `anchor_`.
  UncertainPlacement T_map_view_;
  std::optional<PlaceLink> newest_;  ///< From the newest place, by the odometry alone.
  std::optional<PlaceLink> anchor_;  ///< From the place that was last made or seen.
  std::optional<Suspicion> suspicion_;
  std::optional<Jump> jump_;
  std::optional<Rival> rival_;
  std::vector<UndoneMatch> undone_matches_;
  /// The places before this one are in a frame that the view has not been found in.
  std::size_t first_in_frame_ = 0;
  bool is_outside_map_ = false;
  /// Each with the edge that it gave, if any.
  std::vector<std::pair<Loop, std::optional<std::size_t>>> loops_;
};

}  // namespace haltere
